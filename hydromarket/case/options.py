"""The switches that choose which market is cleared."""

from collections.abc import Iterable
from dataclasses import dataclass

from hydromarket.errors import InputError
from hydromarket.messages import Given, Keyword
from hydromarket.options import MARKET_OPTIONS, Option


@dataclass(frozen=True)
class Options:
    """As in `clear`."""

    network: bool = True
    losses: bool = True
    hydraulics: bool = True
    loss_segments: int | None = None
    unserved_price_per_mwh: float | None = None
    n_minus_1: bool = False

    def __post_init__(self) -> None:
        check_options(self, MARKET_OPTIONS)
        sound = self.network or not self.n_minus_1
        require("n_minus_1", self.n_minus_1, sound, "False with " + Keyword("network", False))


def check_options(holder: object, options: Iterable[Option]) -> None:
    for option in options:
        value = getattr(holder, option.keyword)
        require(option.keyword, value, option.is_sound(value), option.wanted)


def require(name: str, value: object, sound: bool, wanted: str) -> None:
    """Refuse an argument that is not sound."""
    if not sound:
        raise InputError(Given(name, repr(value)) + " must be " + wanted)
