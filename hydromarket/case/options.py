"""The switches that choose which market is cleared."""

from dataclasses import dataclass
from numbers import Integral, Real

import numpy as np

from hydromarket.errors import InputError

MOST_LOSS_SEGMENTS = 1000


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
        for name in ("network", "losses", "hydraulics", "n_minus_1"):
            require(
                name, getattr(self, name), getattr(self, name) in (True, False), "True or False"
            )
        require(
            "n_minus_1",
            self.n_minus_1,
            self.network or not self.n_minus_1,
            "False with network=False",
        )
        segments, price = self.loss_segments, self.unserved_price_per_mwh
        if segments is not None:
            sound = (
                is_number(segments)
                and isinstance(segments, Integral)
                and 1 <= segments <= MOST_LOSS_SEGMENTS
            )
            require(
                "loss_segments",
                segments,
                sound,
                f"None or a whole number from 1 to {MOST_LOSS_SEGMENTS}",
            )
        if price is not None:
            sound = is_number(price) and 0 <= price < np.inf
            require("unserved_price_per_mwh", price, sound, "None or a price of at least 0")


def is_number(value: object) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool)


def require(name: str, value: object, sound: bool, wanted: str) -> None:
    """Refuse an argument that is not sound."""
    if not sound:
        raise InputError(f"{name} = {value!r} must be {wanted}")
