"""Works out MATLAB's arithmetic on numbers and matrices, which is all that unit conversions use."""

import re
from collections import deque
from collections.abc import Callable, Mapping

import numpy as np

from hydromarket.arrays import Floats, Ints

_TOKEN = re.compile(
    r"\[[^\]]*\]|(?:\d+(?:\.(?![*/^])\d*)?|\.\d+)(?:[eE][-+]?\d+)?|\w+(?:\.\w+)*|\.?[*/^]|\S"
)
# Within brackets, `1 - 2` is one number and `1 -2` are two.
_BINARY = re.compile(r"\s*(\.?[*/^]|[-+](?=\s))\s*")
_CONSTANTS = {"pi": np.pi, "Inf": np.inf, "inf": np.inf, "true": 1, "false": 0}
_CONSTANTS |= {"NaN": np.nan, "nan": np.nan}
_FUNCTIONS = {name: getattr(np, name) for name in ("sqrt", "abs", "sin", "cos", "tan")}
_FUNCTIONS |= {"asin": np.arcsin, "acos": np.arccos, "atan": np.arctan}
_OPERATORS = {"+": np.add, "-": np.subtract, "*": np.multiply, "/": np.divide, "^": np.power}

Variables = Mapping[str, Floats]


class Unclear(Exception):
    """The code is beyond this reader; the message says how."""


def evaluate(text: str, variables: Variables) -> Floats:
    """As a matrix, also if it is one number."""
    parser = _Parser(text, variables)
    value = parser.sum()
    parser.expect("")
    return value


def with_cells(matrix: Floats, subscripts: str, value: Floats, variables: Variables) -> Floats:
    """What `matrix(subscripts) = value` leaves."""
    parser = _Parser(subscripts, variables)
    cells = parser.cells(matrix)
    parser.expect("")
    if value.size != 1 and value.squeeze().shape != matrix[cells].squeeze().shape:
        raise Unclear("the two sides differ in size")
    changed = matrix.copy()
    changed[cells] = value if value.size == 1 else value.reshape(matrix[cells].shape)
    return changed


class _Parser:
    """A method for each level of precedence, from the loosest."""

    def __init__(self, text: str, variables: Variables) -> None:
        self._tokens = deque([*_TOKEN.findall(text), ""])
        self._variables = variables

    def sum(self) -> Floats:
        return self._chain(self._product(), ("+", "-"), self._product)

    def _product(self) -> Floats:
        def factor() -> Floats:
            return self._sign() * self._power()

        return self._chain(factor(), ("*", "/", ".*", "./"), factor)

    def _power(self) -> Floats:
        return self._chain(self._value(), ("^", ".^"), lambda: self._sign() * self._value())

    def _value(self) -> Floats:
        token = self._tokens.popleft()
        if token in self._variables:
            matrix = self._variables[token]
            return matrix[self.cells(matrix)] if self._tokens[0] == "(" else matrix
        if token in _FUNCTIONS:
            self.expect("(")
            return _FUNCTIONS[token](self._enclosed())
        if token == "(":
            return self._enclosed()
        if token.startswith("[") and token.endswith("]"):
            return _matrix(token[1:-1], self._variables)
        try:
            return np.full((1, 1), float(_CONSTANTS.get(token, token)))
        except ValueError:
            raise _unexpected(token) from None

    def cells(self, matrix: Floats) -> tuple[Ints, ...]:
        self.expect("(")
        rows = self._subscript(matrix.shape[0])
        self.expect(",")
        columns = self._subscript(matrix.shape[1])
        self.expect(")")
        return np.ix_(rows, columns)

    def _subscript(self, size: int) -> Ints:
        if self._take(":"):
            return np.arange(size)
        numbers = self.sum().ravel(order="F")
        if numbers.size == 1 and self._take(":"):
            last = self.sum().ravel()
            numbers = np.arange(_within(numbers, size)[0], _within(last, size)[0] + 1.0)
        return _within(numbers, size) - 1

    def _chain(self, left: Floats, signs: tuple[str, ...], right: Callable[[], Floats]) -> Floats:
        while sign := self._take(*signs):
            left = _combined(left, sign, right())
        return left

    def _sign(self) -> int:
        return -1 if self._take("+", "-") == "-" else 1

    def _enclosed(self) -> Floats:
        value = self.sum()
        self.expect(")")
        return value

    def _take(self, *tokens: str) -> str:
        return self._tokens.popleft() if self._tokens[0] in tokens else ""

    def expect(self, token: str) -> None:
        if (found := self._tokens.popleft()) != token:
            raise _unexpected(found)


def _unexpected(token: str) -> Unclear:
    if token in ("", "["):
        return Unclear("a bracket is not closed" if token else "it ends too early")
    return Unclear(f"{token[:30]!r} is not understood")


def _within(numbers: Floats, size: int) -> Ints:
    if not numbers.size or not np.isin(numbers, np.arange(1, size + 1)).all():
        raise Unclear("a subscript lies outside the matrix")
    return numbers.astype(np.int64)


def _combined(left: Floats, sign: str, right: Floats) -> Floats:
    one_left, one_right = left.size == 1, right.size == 1
    by_element = {"*": one_left or one_right, "/": one_right, "^": one_left and one_right}
    if not by_element.get(sign, one_left or one_right or left.shape == right.shape):
        raise Unclear(f"{sign!r} between these matrices is not understood")
    return _OPERATORS[sign[-1]](left, right)


def _matrix(text: str, variables: Variables) -> Floats:
    lines = [line for line in re.split(r"[;\n]", text.replace(",", " ")) if line.strip()]
    rows = [_row(line, number, variables) for number, line in enumerate(lines, 1)]
    for number, row in enumerate(rows, 1):
        if len(row) != len(rows[0]):
            raise Unclear(f"row {number} has {len(row)} numbers, and row 1 has {len(rows[0])}")
    return np.array(rows, float, ndmin=2)


def _row(line: str, number: int, variables: Variables) -> list[float]:
    try:
        return [float(word) for word in line.split()]
    except ValueError:
        words = _BINARY.sub(r"\1", line).split()
    values = []
    for word in words:
        try:
            values.append(evaluate(word, variables).item())
        except (Unclear, ValueError):
            place = f"row {number}, column {len(values) + 1}"
            raise Unclear(f"{word[:30]!r} in {place} is not a number") from None
    return values
