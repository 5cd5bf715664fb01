"""Example markets in the likeness of the paper's case studies; see docs/tutorials/paper.md."""

from hydromarket.networks.cascade import cascade10
from hydromarket.networks.rts import rts24, rts48, rts73

__all__ = ["cascade10", "rts24", "rts48", "rts73"]
