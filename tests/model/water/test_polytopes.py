import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linprog

from hydromarket.model.water.polytopes import prisms


@given(st.integers(0, 10_000), st.booleans())
def test_cut_vertices_reach_as_far_as_a_linear_program(seed, degenerate):
    random = np.random.default_rng(seed)
    lower = np.column_stack([np.eye(4), np.zeros(4)])
    polytopes = prisms(lower[None], (lower + np.eye(5)[4])[None])
    normals = random.integers(-2, 3, (5, 5)) if degenerate else random.normal(size=(5, 5))
    limits = (
        np.ceil(normals @ [0.25, 0.25, 0.25, 0.25, 0.5])
        if degenerate
        else normals @ [0.25, 0.25, 0.25, 0.25, 0.5] + 0.1
    )
    for normal, limit in zip(normals, limits, strict=True):
        polytopes = polytopes.cut(polytopes.points @ normal - limit)
    for direction in random.normal(size=(20, 5)):
        best = linprog(direction, normals, limits, [[1, 1, 1, 1, 0]], [1], (0, 1)).fun
        assert (polytopes.points @ direction).min() == pytest.approx(best, abs=1e-7)
