"""The command's exit codes."""

from enum import IntEnum


class Status(IntEnum):
    """1 is left to Python, for a fault in the program itself."""

    OK = 0
    BAD_INPUT = 2  # also argparse's, for bad usage
    INFEASIBLE = 3
    NO_SCHEDULE = 4
    VIOLATIONS = 5
    INTERRUPTED = 130


MEANINGS = {
    Status.OK: "done; also with a schedule short of --mip-gap, which is warned of",
    Status.BAD_INPUT: "bad input or usage, a missing extra, or a file that cannot be written",
    Status.INFEASIBLE: "no schedule meets every limit",
    Status.NO_SCHEDULE: "the solver failed, or found no schedule in time",
    Status.VIOLATIONS: "the results that were checked break a constraint",
    Status.INTERRUPTED: "interrupted; `clear` has written the best schedule so far, if it had one",
}
