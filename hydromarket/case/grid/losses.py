"""The pieces by which each branch's loss follows its flow: (66)-(72)."""

import numpy as np

from hydromarket.arrays import Floats
from hydromarket.case.grid.parabolas import Parabolas

# The default pieces span these losses in equal ratios, so that they owe nothing to the rating.
_LEAST_LOSS_MW = 1e-6
_MOST_LOSS_MW = 1e6


def loss_curves(weight_per_mw: Floats, rating_mw: Floats, loss_segments: int | None) -> Parabolas:
    """The paper's equal pieces for the rated branches if asked for, otherwise the default ones."""
    highest_mw = rating_mw.max(axis=0)
    even = np.isfinite(highest_mw) & (loss_segments is not None)
    first_mw = np.sqrt(_LEAST_LOSS_MW / np.where(weight_per_mw > 0, weight_per_mw, 1))
    n_growing = 1 + int(np.log(_MOST_LOSS_MW / _LEAST_LOSS_MW) / np.log(Parabolas.RATIO**2))
    return Parabolas(
        weight=weight_per_mw,
        unit=np.where(even, highest_mw / (loss_segments or 1), first_mw),
        even=even,
        n_pieces=np.where(even, loss_segments or 1, n_growing),
    )


def most_flow_mw(loss: Parabolas, rating_mw: Floats) -> Floats:
    """The flow at which `|flow| + loss / 2` reaches the rating: (23) as a plain bound."""
    rated = np.isfinite(rating_mw)
    target_mw = np.where(rated, rating_mw, 0)
    flow_mw = 2 * target_mw / (1 + np.sqrt(1 + 2 * loss.weight * target_mw))
    # Chords meet the parabola at their ends, so its root lies on the right piece.
    slope, intercept = loss.line(loss.piece(flow_mw))
    return np.where(rated, (target_mw - intercept / 2) / (1 + slope / 2), np.inf)
