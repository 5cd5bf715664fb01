"""A line that counts the nets that are done."""

import sys
import time


class Tally:
    """Rewrites itself in place; by default only on a terminal or in a notebook."""

    def __init__(self, total: int, wanted: bool | None) -> None:
        in_notebook = type(sys.stdout).__module__.startswith("ipykernel")
        self._stream = sys.stdout if in_notebook else sys.stderr  # notebooks paint stderr red
        on_terminal = self._stream is not None and self._stream.isatty()
        self._shown = (in_notebook or on_terminal) if wanted is None else wanted
        self._total, self._began_s = total, time.monotonic()

    def show(self, done: int, failed: int) -> None:
        if self._shown:
            failures = f", {failed} failed" if failed else ""
            elapsed_s = time.monotonic() - self._began_s
            line = f"\r{done} of {self._total} nets done{failures}  {elapsed_s:.0f} s"
            print(line, end="", file=self._stream, flush=True)

    def close(self) -> None:
        if self._shown:
            print(file=self._stream, flush=True)
