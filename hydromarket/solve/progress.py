"""A line that shows how the search stands."""

import sys

import numpy as np

from hydromarket.solve.clock import Clock
from hydromarket.solve.record import Record


class ProgressLine:
    """Rewrites itself in place; by default only on a terminal or in a notebook."""

    def __init__(self, wanted: bool | None) -> None:
        in_notebook = type(sys.stdout).__module__.startswith("ipykernel")
        self._stream = sys.stdout if in_notebook else sys.stderr  # notebooks paint stderr red
        on_terminal = self._stream is not None and self._stream.isatty()
        self._shown = (in_notebook or on_terminal) if wanted is None else wanted
        self._width = 0

    def show(self, record: Record, clock: Clock, stage: str | None = None) -> None:
        welfare, bound = _figure(-record.objective, ",.0f"), _figure(-record.bound, ",.0f")
        self.tell(
            stage or record.stage,
            f"welfare {welfare}  bound {bound}  gap {_figure(record.gap, '.3%')}",
            clock,
        )

    def tell(self, stage: str, figures: str, clock: Clock) -> None:
        if self._shown:
            line = f"{stage:<9}  {figures}  {clock.elapsed_s:.1f} s"
            self._width = max(self._width, len(line))
            print(f"\r{line:<{self._width}}", end="", file=self._stream, flush=True)

    def close(self) -> None:
        if self._width:
            print(file=self._stream, flush=True)
            self._width = 0


def _figure(value: float, style: str) -> str:
    return format(value, style) if np.isfinite(value) else "-"
