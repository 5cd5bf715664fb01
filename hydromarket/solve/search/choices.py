"""Picks one option in each group, from where a relaxation's weights put it."""

import numpy as np

from hydromarket.arrays import Flags, Floats, summing
from hydromarket.solve.program.matrices import Box, Choices, Point

_TOUCHING = 1e-7


class Chooser:
    """Choices are held as a flag for each option."""

    def __init__(self, choices: Choices) -> None:
        self._choices = choices
        n_options, n_coordinates = len(choices.group), choices.position.shape[1]
        self._least, self._most = (
            np.full((n_options, n_coordinates), end) for end in (np.inf, -np.inf)
        )
        np.minimum.at(self._least, choices.option, choices.position)
        np.maximum.at(self._most, choices.option, choices.position)
        self._n_groups = int(choices.group.max(initial=-1)) + 1
        self._by_group = summing(choices.group[choices.option], self._n_groups)

    def shares(self, values: Floats) -> Floats:
        """By option: its weights' sum."""
        choices = self._choices
        return np.bincount(choices.option, values[choices.weights], len(choices.group)).astype(
            float
        )

    def with_binaries(self, values: Floats) -> Floats:
        """A solution with the binaries that relaxations leave out."""
        values = values.copy()
        values[self._choices.binaries] = np.round(self.shares(values))
        return values

    def nearest(self, values: Floats, allowed: Flags | bool = True) -> Flags:
        """The allowed option that holds each group's mean position; of several, the heaviest."""
        distance = self._distance(values)
        score = np.where(distance < _TOUCHING, -self.shares(values), distance)
        return self._best(np.where(allowed, score, np.inf))

    def holding(self, position: Floats) -> Flags:
        """In each group, the option that holds the position, which is given for every weight."""
        by_option = np.empty_like(self._least)
        by_option[self._choices.option] = position
        return self._best(self._distance_of(by_option))

    def improved(self, chosen: Flags, point: Point) -> Flags:
        """Cross into a neighbouring option where the point touches it and the duals favour it."""
        choices = self._choices
        gain = np.full(len(chosen), np.inf)
        np.minimum.at(gain, choices.option, point.column_duals[choices.weights])
        in_use = (
            self.shares(point.values)[chosen][np.searchsorted(choices.group[chosen], choices.group)]
            > 0.5
        )
        touching = (self._distance(point.values) < _TOUCHING) & in_use
        return self._best(np.where(chosen, -1e-6, np.where(touching, gain, np.inf)))

    def mixed(self, values: Floats) -> Flags:
        """By option: whether its group spreads its weights over several options."""
        used = self.shares(values) > 1e-9
        return np.bincount(self._choices.group, used, self._n_groups)[self._choices.group] > 1

    def most_torn(self, values: Floats) -> int | None:
        """Of the options that are second in their group, the one with the largest share."""
        shares = self.shares(values)
        shares[self._best(-shares)] = 0
        return int(shares.argmax()) if shares.max(initial=0) > 1e-9 else None

    def confined(self, box: Box, allowed: Flags) -> Box:
        upper = box.upper.copy()
        upper[self._choices.weights[~allowed[self._choices.option]]] = 0
        return Box(box.lower, upper)

    def _distance(self, values: Floats) -> Floats:
        choices = self._choices
        mean = (self._by_group @ (values[choices.weights, None] * choices.position))[choices.group]
        return self._distance_of(mean)

    def _distance_of(self, position: Floats) -> Floats:
        outside = np.maximum(np.maximum(self._least - position, position - self._most), 0)
        return (outside / np.maximum(self._most - self._least, 1e-3)).sum(axis=1)

    def _best(self, score: Floats) -> Flags:
        order = np.lexsort([score, self._choices.group])
        chosen = np.zeros(len(score), bool)
        chosen[order[np.unique(self._choices.group[order], return_index=True)[1]]] = True
        return chosen
