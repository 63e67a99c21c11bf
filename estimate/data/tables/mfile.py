"""Dynare's .m data files. They are parsed, and never executed.

A file may assign literal matrices, pick rows and columns from them, and do elementwise
arithmetic. Any other statement is refused, since skipping it could change the data.
"""

import re
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from lark import Lark, Token, Tree, UnexpectedInput, v_args
from lark.visitors import Interpreter

from estimate.data.files import MINUS
from estimate.data.messages import context, quoted
from estimate.data.tables.matfile import Variables
from estimate.data.tables.sheet import MOST_CELLS, check_size
from estimate.errors import DataError

MOST_STATEMENTS = 5000
_LONGEST_EXPRESSION = 1000
_ADVICE = "The file is read, not run: run it in MATLAB or Octave, and save the result as .mat."
_BLOCK_COMMENT = re.compile(r"^[ \t]*[%#]\{[ \t]*$.*?(^[ \t]*[%#]\}[ \t]*$|\Z)", re.M | re.S)
_COMMENT = re.compile(r"(?P<text>(?<=[{(=;, ])'[^'\n]*')|(?P<dots>\.\.\..*\n)|[%#].*")
_CONTINUED = "\v"  # stands for "..." and its line end, so that lines can still be counted
_STATEMENT = re.compile(r"(?:\[[^\]]*+\]?|\{(?:'[^'\n]*'|[^}])*+\}?|\([^)\n]*+\)?|[^;,\n\[{(]++)++")
_HARMLESS = re.compile(
    r"(clear|clearvars|clc|close|format)\b[^=]*|(?!INIT__|DATA__)\w+__\b.*", re.S
)
_NUMBER = re.compile(r"[+-]?((\d+\.?\d*|\.\d+)([ed][+-]?\d+)?|nan?|inf)", re.IGNORECASE)
_OPERATORS = {"+": np.add, "-": np.subtract, "*": np.multiply, "/": np.divide, "^": np.power}
_FUNCTIONS: dict[str, Callable[[np.ndarray], np.ndarray]] = {
    "log": np.log,
    "exp": np.exp,
    "transpose": np.transpose,
    "diff": lambda x: np.diff(x, axis=int(len(x) == 1)),
    "mean": lambda x: np.mean(x, axis=int(len(x) == 1), keepdims=True),
}


def read_script(text: str) -> Variables:
    variables: Variables = {}
    for count, (line, statement) in enumerate(_statements(text)):
        if count == MOST_STATEMENTS:
            raise DataError(f"the file has more than the limit of {MOST_STATEMENTS:,} statements.")
        if _HARMLESS.fullmatch(statement) and not statement.startswith("NAMES__"):
            continue
        assignment = re.fullmatch(r"([A-Za-z]\w*)\s*=(?!=)(.*)", statement, re.S)
        if not assignment:
            raise DataError(
                f"line {line}: {quoted(statement)} is not a plain assignment. {_ADVICE}"
            )
        variables[assignment[1]] = _value(assignment[2], line, variables)
        check_size(0, sum(getattr(value, "size", 0) for value in variables.values()))
    return variables


def _statements(text: str) -> Iterator[tuple[int, str]]:
    text = _BLOCK_COMMENT.sub(lambda block: "\n" * block[0].count("\n"), text.translate(MINUS))
    text = _COMMENT.sub(lambda found: found["text"] or _CONTINUED * bool(found["dots"]), text)
    line, reached = 1, 0
    for match in _STATEMENT.finditer(text):
        line += _lines(text[reached : match.start()])
        reached = match.start()
        if statement := match[0].strip():
            yield line, statement


def _lines(text: str) -> int:
    return text.count("\n") + text.count(_CONTINUED)


def _value(source: str, line: int, variables: Variables) -> Any:
    if text := re.fullmatch(r"""\s*(?:dates\()?(['"])([^'"]*)\1\)?""", source):
        return text[2]
    if re.fullmatch(r"\s*\{.*\}'?", source, re.S):
        return re.findall(r"'([^']*)'", source)
    literals: list[np.ndarray] = []

    def set_aside(match: re.Match[str]) -> str:
        literals.append(_matrix(match[1], line + _lines(source[: match.start()])))
        return f"@{len(literals) - 1}"

    expression = re.sub(r"\[([^\[\]]*+)\]", set_aside, source, count=_LONGEST_EXPRESSION)
    with context(f"line {line}"):
        try:
            if "@" not in source and len(expression) <= _LONGEST_EXPRESSION:
                with np.errstate(all="ignore"):
                    return _Evaluator(variables, literals).visit(_parser().parse(expression))
        except (UnexpectedInput, RecursionError):
            pass
        raise DataError(f"{quoted(source.strip())} cannot be read. {_ADVICE}")


def _matrix(body: str, line: int) -> np.ndarray:
    rows: list[list[float]] = []
    for text in body.split("\n"):
        for part in filter(None, (row.replace(",", " ").split() for row in text.split(";"))):
            for word in (word for word in part if not _NUMBER.fullmatch(word)):
                raise DataError(f"line {line}: {quoted(word)} is not a number. {_ADVICE}")
            if rows and len(part) != len(rows[0]):
                raise DataError(
                    f"line {line}: a row has {len(part)} values, and the first {len(rows[0])}."
                )
            check_size(len(rows), (len(rows) + 1) * len(part))
            rows.append([_float(word.lower()) for word in part])
        line += 1 + _lines(text)
    return np.array(rows, float, ndmin=2)


def _float(word: str) -> float:
    return np.nan if "na" in word else float(word.replace("d", "e"))


@v_args(inline=True)
class _Evaluator(Interpreter):
    """Every value is a matrix, as in MATLAB."""

    def __init__(self, variables: Variables, literals: list[np.ndarray]) -> None:
        self.variables, self.literals = variables, literals
        self.ends: list[int] = []  # what `end` means inside the subscripts being read

    def number(self, token: Token) -> np.ndarray:
        return np.array([[float(token)]])

    def literal(self, token: Token) -> np.ndarray:
        return self.literals[int(token[1:])]

    def name(self, token: Token) -> np.ndarray:
        if token == "end" and self.ends:
            return np.array([[float(self.ends[-1])]])
        if not isinstance(value := self.variables.get(token), np.ndarray):
            raise DataError(f"'{token}' is not a matrix that this file defines. {_ADVICE}")
        return value

    def everything(self) -> np.ndarray:
        if not self.ends:
            raise DataError(f"':' stands outside a subscript. {_ADVICE}")
        return np.arange(1.0, self.ends[-1] + 1)[:, None]

    def range(self, *parts: Tree) -> np.ndarray:
        values = [self.visit(part) for part in parts]
        if any(value.size != 1 for value in values):
            raise DataError("the ends of a range must be numbers.")
        first, *middle, last = (value.ravel()[0] for value in values)
        step = middle[0] if middle else 1.0
        if not 0 <= (steps := (last - first) / step) < MOST_CELLS:
            raise DataError("a range is empty or too long.")
        return first + step * np.arange(int(steps + 1e-9) + 1)[None]

    def transpose(self, operand: Tree) -> np.ndarray:
        return self.visit(operand).T

    def sign(self, operator: Token, operand: Tree) -> np.ndarray:
        return _OPERATORS[operator](0.0, self.visit(operand))

    def binary(self, left: Tree, operator: Token, right: Tree) -> np.ndarray:
        a, b = self.visit(left), self.visit(right)
        elementwise = {"*": 1 in (a.size, b.size), "/": b.size == 1, "^": a.size == b.size == 1}
        if not elementwise.get(operator, a.shape == b.shape or 1 in (a.size, b.size)):
            raise DataError(f"'{operator}' of sizes {a.shape} and {b.shape} is not elementwise.")
        return _OPERATORS[operator[-1]](a, b)

    def call(self, name: Token, *arguments: Tree) -> np.ndarray:
        if name not in self.variables and name in _FUNCTIONS and len(arguments) == 1:
            value = self.visit(arguments[0])
            if name == "log" and (value < 0).any():
                raise DataError("the logarithm of a negative number is not real.")
            return _FUNCTIONS[name](value)
        matrix = self.name(name)
        if len(arguments) > 2:
            raise DataError(f"'{name}' has only rows and columns.")
        if len(arguments) == 2:
            rows, columns = map(self._places, arguments, matrix.shape)
            check_size(0, rows.size * columns.size)
            return matrix[np.ix_(rows.ravel("F"), columns.ravel("F"))]
        picked = matrix.ravel("F")[self._places(arguments[0], matrix.size)]
        if arguments[0].data == "everything" or 1 not in matrix.shape or 1 not in picked.shape:
            return picked
        return picked.reshape((1, -1) if len(matrix) == 1 else (-1, 1))

    def _places(self, subscript: Tree, size: int) -> np.ndarray:
        self.ends.append(size)
        places = self.visit(subscript)
        self.ends.pop()
        if not ((places >= 1) & (places <= size) & (places % 1 == 0)).all():
            raise DataError(f"a subscript is not a whole number from 1 to {size}.")
        return places.astype(int) - 1


@cache
def _parser() -> Lark:
    grammar = Path(__file__).with_name("mfile.lark").read_text(encoding="utf-8")
    return Lark(grammar, start="range", parser="lalr")
