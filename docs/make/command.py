"""The tables of reference/command.md, from the command's parser."""

import re
from argparse import Action, ArgumentParser, _HelpAction, _SubParsersAction
from collections.abc import Iterable

from docs.make.markdown import code, sentence, table
from hydromarket.command.parser import NET_HELP, make_parser
from hydromarket.command.status import MEANINGS
from hydromarket.options import CLEAR_OPTIONS, READ_OPTIONS, Option

_LISTED_APART = {option.keyword for option in (*CLEAR_OPTIONS, *READ_OPTIONS)}


def arguments(command: str) -> str:
    """Its own, without the options that several commands share."""
    actions = _parser(command)._actions
    own = [a for a in actions if a.dest not in _LISTED_APART and not isinstance(a, _HelpAction)]
    return _table(sorted(own, key=lambda action: bool(action.option_strings)))


def shared(options: Iterable[Option]) -> str:
    by_keyword = {action.dest: action for action in _parser("clear")._actions}
    return _table(by_keyword[option.keyword] for option in options)


def exit_codes() -> str:
    rows = [(f"{status:d}", _sentence(meaning)) for status, meaning in MEANINGS.items()]
    return table(["Code", "Meaning"], rows)


def _parser(command: str) -> ArgumentParser:
    (commands,) = (a for a in make_parser()._actions if isinstance(a, _SubParsersAction))
    return commands.choices[command]


def _table(actions: Iterable[Action]) -> str:
    return table(["Argument", "Meaning"], [(_spelling(each), _meaning(each)) for each in actions])


def _spelling(action: Action) -> str:
    value = f"{action.metavar or ''}{' ...' if action.nargs == '+' else ''}"
    return code(f"{flag} {value}".strip() for flag in action.option_strings or [""])


def _meaning(action: Action) -> str:
    text = (action.help or "").replace("%%", "%")
    text = text.replace(NET_HELP, "a market [in any of the formats](#what-net-may-be)")
    return _sentence(text)


def _sentence(text: str) -> str:
    return sentence(re.sub(r"(?<![\w-])--[a-z-]+|\b(?:NET|PATH|FOLDER)\b", r"`\g<0>`", text))
