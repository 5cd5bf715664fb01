"""Array types and the few array idioms that several layers share."""

import numpy as np
import scipy.sparse as sp
from numpy.typing import ArrayLike, NDArray
from scipy.sparse.csgraph import connected_components

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]

_FEW_ENTRIES = 1000  # up to here, making a sparse matrix takes longer than it saves


def summing(targets: Ints, n_targets: int, weights: ArrayLike = 1.0) -> sp.csr_array:
    """The matrix that adds item i, weighted, to `targets[i]`: `matrix @ items`."""
    n_items, targets = len(targets), np.asarray(targets, np.int64)
    data = np.broadcast_to(np.asarray(weights, float), n_items)
    order = np.argsort(targets, kind="stable")
    starts = np.append(0, np.cumsum(np.bincount(targets, minlength=n_targets)))
    return sp.csr_array((data[order], order, starts), shape=(n_targets, n_items))


def sum_columns(values: Floats, targets: Ints, n_targets: int) -> Floats:
    """Add column i of a period-by-element array to column `targets[i]`."""
    if values.size > _FEW_ENTRIES:
        return (summing(targets, n_targets) @ values.T).T
    sums = np.zeros((*values.shape[:-1], n_targets))
    np.add.at(sums.T, np.asarray(targets, np.int64), values.T)
    return sums


def ranges(first: Ints, stop: Ints) -> tuple[Ints, Ints]:
    """Every pair (i, k) with `first[i] <= k < stop[i]`, as two arrays."""
    counts = np.maximum(stop - first, 0)
    owner = np.repeat(np.arange(len(counts)), counts)
    return owner, first[owner] + np.arange(len(owner)) - (np.cumsum(counts) - counts)[owner]


def lagged(values: Floats | Flags, initial: ArrayLike) -> Floats:
    """Each period's predecessor, with `initial` before the first."""
    return np.vstack([np.broadcast_to(np.asarray(initial, float), values.shape[1:]), values[:-1]])


def led(values: Floats) -> Floats:
    """Each period's successor. The last period keeps its own."""
    return np.vstack([values[1:], values[-1:]])


def components(source: Ints, target: Ints, n_nodes: int, connection: str = "weak") -> Ints:
    """By node: the number of the connected part of the graph that it lies in."""
    if not len(source):
        return np.arange(n_nodes)
    graph = sp.csr_array((np.ones(len(source)), (source, target)), (n_nodes, n_nodes))
    return connected_components(graph, connection=connection)[1]


def in_cycle(source: Ints, target: Ints, n_nodes: int) -> Flags:
    """By directed edge. One with an end at -1 is no edge."""
    sound = (source >= 0) & (target >= 0)
    if not sound.any():
        return sound
    loop = components(source[sound], target[sound], n_nodes, "strong")
    return sound & (loop[source] == loop[target])


def positions(known: ArrayLike, wanted: ArrayLike) -> Ints:
    """Where each wanted number stands among the known ones, which are distinct; -1 if nowhere."""
    known, wanted = np.asarray(known), np.asarray(wanted)
    if not (known.size and wanted.size):
        return np.full(wanted.shape, -1)
    order = np.argsort(known)
    found = order.take(np.searchsorted(known, wanted, sorter=order), mode="clip")
    return np.where(known[found] == wanted, found, -1)


def sums_before(values: Floats, group: Ints) -> Floats:
    """By item: the sum of the earlier items of its group. The groups must ascend."""
    sums, rank = np.zeros(len(values)), np.arange(len(group)) - np.searchsorted(group, group)
    # Rank by rank, since one running sum over all the groups would lose digits.
    for own in np.split(np.argsort(rank), np.cumsum(np.bincount(rank)))[1:]:
        sums[own] = sums[own - 1] + values[own - 1]
    return sums
