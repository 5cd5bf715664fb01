"""Prints the command's lines: results to standard output, and trouble to standard error."""

import os
import sys

from hydromarket.command.status import Status
from hydromarket.command.wording import for_the_command
from hydromarket.errors import InfeasibleError, InputError
from hydromarket.messages import Message


def say(text: str) -> None:
    try:
        print(text, flush=True)
    except BrokenPipeError:  # as under `| head`; the files are still wanted
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def show_warning(message: Warning | str, *_: object, **__: object) -> None:
    _complain("warning", message)


def _complain(kind: str, *pieces: object) -> None:
    if text := Message(*pieces).worded(for_the_command):
        print(f"{kind}: {text}", file=sys.stderr)


def _status_of(error: Exception) -> Status:
    if isinstance(error, InputError | ImportError):  # the latter names an extra to install
        return Status.BAD_INPUT
    return Status.INFEASIBLE if isinstance(error, InfeasibleError) else Status.NO_SCHEDULE


def fail(error: Exception, whose: str = "") -> Status:
    status = _status_of(error)
    _complain("infeasible" if status is Status.INFEASIBLE else "error", whose, error)
    return status
