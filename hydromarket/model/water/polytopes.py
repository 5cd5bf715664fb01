"""Many small polytopes at once, held as their vertices and cut by half-spaces."""

from dataclasses import dataclass

import numpy as np

from hydromarket.arrays import Floats, Ints, ranges

_ON_PLANE = 1e-9


@dataclass(frozen=True)
class Polytopes:
    """An entry for each vertex, sorted by polytope."""

    owner: Ints
    points: Floats  # by vertex and coordinate; any affine function of the position may be one
    faces: Ints  # a bit for each face that the vertex lies on
    n_faces: int
    dimension: int

    def cut(self, excess: Floats) -> "Polytopes":
        """Keep the part where an affine function, given at the vertices, is not positive."""
        inside, outside = np.flatnonzero(excess < -_ON_PLANE), np.flatnonzero(excess > _ON_PLANE)
        first, stop = (
            np.searchsorted(self.owner[inside], self.owner[outside], side)
            for side in ("left", "right")
        )
        far, near = ranges(first, stop)
        far, near = outside[far], inside[near]
        # An edge's ends share all but one of the faces that fix a vertex. In a degenerate
        # polytope other pairs may too; they add a point within it, which does no harm.
        shared = self.faces[far] & self.faces[near]
        edge = np.bitwise_count(shared) >= self.dimension - 1
        far, near, shared = far[edge], near[edge], shared[edge]
        share = (excess[near] / (excess[near] - excess[far]))[:, None]
        crossings = self.points[near] + share * (self.points[far] - self.points[near])
        kept, face = excess <= _ON_PLANE, 1 << self.n_faces
        owner = np.concatenate([self.owner[kept], self.owner[near]])
        faces = np.concatenate([(self.faces | face * (excess >= -_ON_PLANE))[kept], shared | face])
        return _without_repeats(owner, np.vstack([self.points[kept], crossings]), faces, self)


def prisms(lower: Floats, upper: Floats) -> Polytopes:
    """Prisms between two simplices, each given by polytope, corner and coordinate."""
    n_polytopes, n_corners, n_coordinates = lower.shape
    sides = (1 << n_corners) - 1 - (1 << np.arange(n_corners))
    faces = np.concatenate([sides | 1 << n_corners, sides | 1 << n_corners + 1])
    return Polytopes(
        owner=np.repeat(np.arange(n_polytopes), 2 * n_corners),
        points=np.concatenate([lower, upper], axis=1).reshape(-1, n_coordinates),
        faces=np.tile(faces, n_polytopes),
        n_faces=n_corners + 2,
        dimension=n_corners,
    )


def _without_repeats(owner: Ints, points: Floats, faces: Ints, before: Polytopes) -> Polytopes:
    rounded = np.round(points, 7)
    order = np.lexsort([*rounded.T, owner])
    fresh = np.ones(len(order), bool)
    fresh[1:] = (np.diff(owner[order]) != 0) | np.diff(rounded[order], axis=0).any(axis=1)
    merged = np.bitwise_or.reduceat(faces[order], np.flatnonzero(fresh)) if len(order) else faces
    return Polytopes(
        owner[order[fresh]], points[order[fresh]], merged, before.n_faces + 1, before.dimension
    )
