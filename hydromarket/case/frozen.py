"""The base of the case's records."""

import numpy as np


class Frozen:
    """Makes a dataclass's arrays read-only, so that no later layer can change the case."""

    def __post_init__(self) -> None:
        for value in vars(self).values():
            if isinstance(value, np.ndarray):
                value.flags.writeable = False
