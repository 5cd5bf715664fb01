"""Islands, loops and angles of the grid."""

from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import breadth_first_order
from scipy.sparse.linalg import splu

from hydromarket.arrays import Flags, Floats, Ints, components
from hydromarket.case.frozen import Frozen

_LEAST_RAD_PER_MW = 1e-13  # keeps a loop without reactance solvable


@dataclass(frozen=True)
class Topology(Frozen):
    """A spanning forest of the branches in service, with what follows from it."""

    in_service: Flags  # by branch
    reference: Ints  # by node: the node of its island from which angles are measured
    paths: sp.csr_array  # node by branch: angle above the reference = paths @ angle drops
    loops: sp.csr_array  # loop by branch: loops @ angle drops = 0

    def circulation(self, rad_per_mw: Floats, push_rad: Floats) -> Floats:
        """By branch and case: the flows driven by an angle that is put into each loop."""
        if not self.loops.shape[0]:
            return np.zeros((len(rad_per_mw), push_rad.shape[1]))
        reactance = sp.diags_array(np.where(rad_per_mw == 0, _LEAST_RAD_PER_MW, rad_per_mw))
        return self.loops.T @ splu((self.loops @ reactance @ self.loops.T).tocsc()).solve(push_rad)


def find_topology(
    n_nodes: int, from_node: Ints, to_node: Ints, in_service: Flags, preferred: Ints
) -> Topology:
    """Each island's reference is its first `preferred` node, or else its first node."""
    to_node = np.where(in_service, to_node, from_node)  # so the others join nothing
    island = components(from_node, to_node, n_nodes)
    candidates = np.concatenate([preferred, np.arange(n_nodes)])
    roots = candidates[np.unique(island[candidates], return_index=True)[1]]
    paths = _paths(n_nodes, from_node, to_node, roots)
    loops = sp.eye_array(len(from_node), format="csr") - paths[from_node] + paths[to_node]
    loops.eliminate_zeros()
    return Topology(
        in_service, roots[island], paths, loops[in_service & (np.diff(loops.indptr) > 0)]
    )


def _paths(n_nodes: int, from_node: Ints, to_node: Ints, roots: Ints) -> sp.csr_array:
    # One search from an extra node above all the roots covers every island.
    ends = (np.append(from_node, np.full(len(roots), n_nodes)), np.append(to_node, roots))
    graph = sp.csr_array((np.ones(len(ends[0])), ends), (n_nodes + 1, n_nodes + 1))
    parent = breadth_first_order(graph, n_nodes, directed=False)[1][:n_nodes]
    downward, upward = parent[to_node] == from_node, parent[from_node] == to_node
    branches = np.flatnonzero(downward | upward)
    child, first = np.unique(np.where(downward, to_node, from_node)[branches], return_index=True)
    signs = np.where(downward[branches[first]], -1.0, 1.0)
    step = sp.csr_array((signs, (child, branches[first])), (n_nodes, len(from_node)))
    ancestor = sp.csr_array((np.ones(len(child)), (child, parent[child])), (n_nodes, n_nodes))
    paths = step
    while ancestor.nnz:  # each pass doubles the length of the paths
        paths, ancestor = paths + ancestor @ paths, ancestor @ ancestor
    return paths
