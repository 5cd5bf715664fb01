"""Runs a command, and turns warnings and errors into plain lines and exit codes."""

import io
import logging
import sys
import warnings
from argparse import Namespace
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from importlib import import_module

from hydromarket.command.parser import make_parser
from hydromarket.command.status import Status


def main(argv: Sequence[str] | None = None) -> int:
    """The entry point. Returns the exit code."""
    argv = sys.argv[1:] if argv is None else argv
    parser = make_parser()
    if not argv:
        parser.print_help(sys.stderr)
        return Status.BAD_INPUT
    return _run(parser.parse_args(argv))


def _run(arguments: Namespace) -> Status:
    """Only now are the libraries imported, so that the help need not wait for them."""
    from hydromarket.command.console import fail, show_warning
    from hydromarket.errors import MarketError, MarketWarning

    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # a name that the console cannot show
    try:
        actions = import_module(f"hydromarket.command.{arguments.module}")
        with _plain_warnings(MarketWarning, show_warning):
            return getattr(actions, arguments.action)(arguments)
    except (MarketError, ImportError) as error:
        return fail(error)
    except KeyboardInterrupt:
        print("interrupted", file=sys.stderr)
        return Status.INTERRUPTED


@contextmanager
def _plain_warnings(ours: type[Warning], show: Callable[..., None]) -> Iterator[None]:
    """Without the libraries' advice to programmers."""
    logger = logging.getLogger("pandapower")
    level = logger.level
    logger.setLevel(logging.ERROR)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", DeprecationWarning)
            warnings.simplefilter("ignore", FutureWarning)
            warnings.simplefilter("default", ours)
            warnings.showwarning = show
            yield
    finally:
        logger.setLevel(level)
