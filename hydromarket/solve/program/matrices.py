"""A mixed-integer linear program as matrices, with hints about its structure."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import scipy.sparse as sp

from hydromarket.arrays import Flags, Floats, Ints, ranges
from hydromarket.case.grid.parabolas import Parabolas
from hydromarket.solve.program.pairs import Pairs


@dataclass(frozen=True)
class Box:
    """Bounds for every column."""

    lower: Floats
    upper: Floats

    def holding(self, columns: Ints | Flags, values: Floats) -> "Box":
        lower, upper = self.lower.copy(), self.upper.copy()
        lower[columns] = upper[columns] = values
        return Box(lower, upper)


@dataclass(frozen=True)
class Rows:
    """`lower <= matrix @ x <= upper`, where `lower` is either `upper` or minus infinity."""

    matrix: sp.csr_array
    lower: Floats
    upper: Floats

    def __len__(self) -> int:
        return len(self.upper)

    def __getitem__(self, chosen: np.ndarray) -> "Rows":
        return Rows(self.matrix[chosen], self.lower[chosen], self.upper[chosen])

    def __add__(self, other: "Rows") -> "Rows":
        """Both sets of rows, as wide as the wider."""
        return Rows.joined([self, other], max(self.matrix.shape[1], other.matrix.shape[1]))

    @staticmethod
    def joined(parts: list["Rows"], width: int) -> "Rows":
        parts = [part.widened(width) for part in parts if len(part)] or [
            Rows(sp.csr_array((0, width)), np.empty(0), np.empty(0))
        ]
        if len(parts) == 1:
            return parts[0]
        return Rows(
            sp.vstack([part.matrix for part in parts], "csr"),
            np.concatenate([part.lower for part in parts]),
            np.concatenate([part.upper for part in parts]),
        )

    @property
    def is_equality(self) -> Flags:
        return self.lower == self.upper

    def least(self, box: Box) -> Floats:
        """By row: its least value within the box."""
        entries = self.matrix.tocoo(copy=True)
        entries.eliminate_zeros()
        end = np.where(entries.data > 0, box.lower[entries.col], box.upper[entries.col])
        return np.bincount(entries.row, entries.data * end, len(self)).astype(float)

    def can_bind(self, box: Box) -> Flags:
        """By row: whether any point in the box breaks it."""
        most = -replace(self, matrix=-self.matrix).least(box)
        return (most > self.upper + 1e-9) | (self.least(box) < self.lower - 1e-9)

    def widened(self, width: int) -> "Rows":
        parts = (self.matrix.data, self.matrix.indices, self.matrix.indptr)
        return replace(self, matrix=sp.csr_array(parts, (len(self), width)))


def inequalities(matrix: sp.sparray, upper: Floats) -> Rows:
    return Rows(sp.csr_array(matrix), np.full(len(upper), -np.inf), upper)


def sums_by_period(columns: Ints, factor: Floats | float, width: int) -> sp.csr_array:
    """A matrix with a row for each period, which sums that period's `columns` times `factor`."""
    entries = np.broadcast_to(factor, columns.shape).ravel()
    places = np.indices(columns.shape)[0].ravel(), columns.ravel()
    return sp.csr_array((entries, places), (len(columns), width))


@dataclass(frozen=True)
class Curves:
    """Pairs of columns that must satisfy `y = parabola(x)`, with `|x| <= most_x`.

    The rows hold none of this. `y >=` each piece is added as needed; `y <=` is not convex.
    """

    x: Ints
    y: Ints
    parabolas: Parabolas
    most_x: Floats

    def __len__(self) -> int:
        return len(self.x)

    def __getitem__(self, chosen: np.ndarray) -> "Curves":
        return Curves(self.x[chosen], self.y[chosen], self.parabolas[chosen], self.most_x[chosen])

    def excess(self, values: Floats) -> Floats:
        """How far each y lies above its curve."""
        return values[self.y] - self.parabolas(values[self.x])

    def around(self, values: Floats, reach: int) -> tuple[Ints, Ints]:
        """(curve, piece) for the piece of each x and `reach` pieces to either side."""
        piece, last = self.parabolas.piece(values[self.x]), self.parabolas.n_pieces - 1
        return ranges(np.maximum(piece - reach, -last - 1), np.minimum(piece + reach, last) + 1)

    def cuts(self, curve: Ints, piece: Ints, width: int) -> Rows:
        """`y >=` these pieces."""
        slope, intercept = self.parabolas[curve].line(piece)
        data = np.column_stack([slope, -np.ones(len(curve))]).ravel()
        columns = np.column_stack([self.x[curve], self.y[curve]]).ravel()
        matrix = sp.csr_array((data, columns, 2 * np.arange(len(curve) + 1)), (len(curve), width))
        return inequalities(matrix, -intercept)


@dataclass(frozen=True)
class Choices:
    """Groups of weights, of which only those of one option in each group may be positive.

    The `binaries` and their `rows` say so to a mixed-integer solver. Relaxations leave them out,
    and an option is chosen by bounding the other options' weights.
    """

    weights: Ints  # columns
    option: Ints  # by weight
    position: Floats  # by weight and coordinate; options of a group are boxes that touch
    group: Ints  # by option
    binaries: Ints  # by option
    rows: Ints


@dataclass(frozen=True)
class Units:
    """What is switched on and off."""

    on: Ints  # columns, by period and unit
    start: Ints
    hours: Floats  # by period
    depth: Ints  # by unit: the most links above a plant's reservoir; -1 for any other unit
    station: Ints  # by unit
    p_mw: Ints  # columns, by period and station, whether it is switched or not

    @property
    def is_plant(self) -> Flags:
        return self.depth >= 0


@dataclass(frozen=True)
class Links:
    """The rows that tie participants, or one reservoir with storage, to the others."""

    rows: Ints
    balances: Ints  # of these rows, by period and reservoir with storage: its water balance
    stored: Ints  # columns, likewise
    release: Ints


NO_LINKS = Links(np.empty(0, np.int64), *np.empty((3, 1, 0), np.int64))


@dataclass(frozen=True)
class Scope:
    """A program holds every solution of its `subject` whose objective is below the `cutoff`."""

    subject: object = field(default_factory=object)
    cutoff: float = np.inf


@dataclass(frozen=True)
class Bound:
    """No solution of the `subject` has a lower objective. `Program.bound` makes it."""

    value: float
    subject: object


@dataclass(frozen=True)
class Network:
    """The columns and rows of the grid. Every period has the same coefficients."""

    flow: Ints  # columns, by period and branch
    loss: Ints  # columns, by period and lossy branch: the program's curves
    rows: Ints  # by period: each node's balance, then each loop's law
    lossy: Ints  # branches
    from_node: Ints  # by branch, as the next four
    to_node: Ints
    rad_per_mw: Floats
    shift_rad: Floats
    always_closed: Flags  # otherwise the angle across it is free in some periods
    reference: Ints  # by node: the node that stands for its island

    def columns(self, n_columns: int) -> Flags:
        chosen = np.zeros(n_columns, bool)
        chosen[self.flow] = chosen[self.loss] = True
        return chosen


@dataclass(frozen=True)
class Program:
    """Minimise `cost @ x + offset`.

    A changed copy is a new problem, whose bounds say nothing about the original, unless it is
    declared `as_relaxation_of` that.
    """

    cost: Floats
    offset: float
    lower: Floats
    upper: Floats
    integer: Flags
    rows: Rows
    lazy: Flags  # by row: unlikely to bind
    dormant: Flags  # by column: unlikely to leave the bound that its cost prefers
    curves: Curves
    choices: Choices
    pairs: Pairs
    units: Units
    knapsacks: Rows  # on binary columns alone, and implied by the rows
    # By column: whole columns of one family branch alike, and those of great size matter most.
    # A unit's count of starts has a negative family.
    family: Ints
    size: Floats
    bid_value: Floats  # with its offset and the objective, the expense that the gap refers to
    bid_value_offset: float
    tie_break: Floats  # a second objective, among the solutions that the first leaves open
    probes: Ints  # columns fixed at zero, whose rise chooses among equally good duals
    network: Network | None = None
    near: Floats | None = None  # a guess of the solution
    has_planes: bool = False  # so rivers tie the periods, even if the program is plain
    values_water: bool = False  # what is left at the end
    links: Links = NO_LINKS
    scope: Scope = field(init=False, default_factory=Scope)

    @property
    def n_columns(self) -> int:
        return len(self.cost)

    @property
    def relaxed_rows(self) -> Flags:
        kept = np.ones(len(self.rows), bool)
        kept[self.choices.rows] = False
        return kept

    @cached_property
    def branching(self) -> Flags:
        """By column: whether it must be whole, and is not chosen as an option."""
        branching = self.integer.copy()
        branching[self.choices.binaries] = False
        return branching

    @cached_property
    def branching_columns(self) -> Ints:
        return np.flatnonzero(self.branching)

    @property
    def is_plain(self) -> bool:
        """Whether the rows are all there is to it."""
        return not (len(self.curves) or len(self.choices.group) or self.pairs)

    def as_relaxation_of(self, other: "Program", cutoff: float = np.inf) -> "Program":
        """Declares that it holds every solution of the other with an objective below the cutoff."""
        relaxation, scope = replace(self), other.scope
        object.__setattr__(relaxation, "scope", Scope(scope.subject, min(scope.cutoff, cutoff)))
        return relaxation

    def bound(self, least_objective: float) -> Bound:
        """What a lower limit on this program's objective proves."""
        return Bound(min(least_objective, self.scope.cutoff), self.scope.subject)

    def with_rows(self, rows: Rows) -> "Program":
        return replace(
            self, rows=self.rows + rows, lazy=np.append(self.lazy, np.zeros(len(rows), bool))
        )

    def with_columns(self, cost: Floats, upper: Floats, integer: Flags) -> "Program":
        """Further columns, from zero to `upper`, that appear in no row yet."""
        nothing = np.zeros(len(cost))
        return replace(
            self,
            cost=np.append(self.cost, cost),
            lower=np.append(self.lower, nothing),
            upper=np.append(self.upper, upper),
            integer=np.append(self.integer, integer),
            rows=self.rows.widened(self.n_columns + len(cost)),
            family=np.append(self.family, np.zeros(len(cost), np.int64)),
            dormant=np.append(self.dormant, nothing > 0),
            size=np.append(self.size, nothing + 1),
            bid_value=np.append(self.bid_value, nothing),
            tie_break=np.append(self.tie_break, nothing),
        )


@dataclass(frozen=True)
class Point:
    """The optimum of a linear program. Duals are the objective's change per unit of a bound."""

    objective: float
    values: Floats
    row_duals: Floats  # of the program's rows
    column_duals: Floats
    pair_duals: dict[int, float] = field(default_factory=dict)  # by code; those that are not zero
