"""Array types and the few array idioms that several layers share."""

import numpy as np
import scipy.sparse as sp
from numpy.typing import ArrayLike, NDArray
from scipy.sparse.csgraph import connected_components

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]


def summing(targets: Ints, n_targets: int, weights: ArrayLike = 1.0) -> sp.csr_array:
    """The matrix that adds item i, weighted, to `targets[i]`: `matrix @ items`."""
    n_items = len(targets)
    data = np.broadcast_to(np.asarray(weights, float), n_items)
    return sp.csr_array((data, (targets, np.arange(n_items))), shape=(n_targets, n_items))


def sum_columns(values: Floats, targets: Ints, n_targets: int) -> Floats:
    """Add column i of a period-by-element array to column `targets[i]`."""
    return (summing(targets, n_targets) @ values.T).T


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
    graph = sp.csr_array((np.ones(len(source)), (source, target)), (n_nodes, n_nodes))
    return connected_components(graph, connection=connection)[1]


def in_cycle(source: Ints, target: Ints, n_nodes: int) -> Flags:
    """By directed edge. One with an end at -1 is no edge."""
    sound = (source >= 0) & (target >= 0)
    if not sound.any():
        return sound
    loop = components(source[sound], target[sound], n_nodes, "strong")
    return sound & (loop[source] == loop[target])
