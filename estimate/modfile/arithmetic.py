"""Formulas on plain numbers: calibrations, guesses and MATLAB's scalar assignments."""

import math
import operator
from collections.abc import Callable
from statistics import NormalDist, fmean

from estimate.modfile.statements import Clause
from estimate.modfile.syntax import Node


class Unknown(Exception):
    """A value that cannot be had. It is an error only once the model needs it.

    Its text completes the sentence "x cannot be computed: ...".
    """


class Matrix(Unknown):
    """No scalar, though each of its elements is one."""

    def __init__(self, rows: list[list[float]], where: str) -> None:
        super().__init__(f"the matrix from {where} is used as a whole, which needs MATLAB")
        self.rows = rows

    def element(self, subscripts: list[float], where: str) -> float:
        """By row and column, or by one subscript that runs down the columns. They count from 1."""
        if all(each >= 1 and each.is_integer() for each in subscripts):
            place = [int(each) - 1 for each in subscripts]
            if len(place) == 1:
                place = [*divmod(place[0], len(self.rows))][::-1]
            if len(place) == 2 and place[0] < len(self.rows) and place[1] < len(self.rows[0]):
                return self.rows[place[0]][place[1]]
        raise Unknown(f"the subscript at {where} is outside its matrix")


Value = float | Unknown


def known(value: Value) -> float:
    if isinstance(value, Unknown):
        raise Unknown(*value.args)
    return value


def attempt(compute: Callable[..., float], *arguments: object) -> Value:
    try:
        return compute(*arguments)
    except Unknown as unknown:
        return unknown


def _divide(x: float, y: float) -> float:
    return x / y if y or not x else math.copysign(math.inf, x) * math.copysign(1.0, y)


def _log(x: float) -> float:
    return math.log(x) if x else -math.inf


OPERATORS: dict[str, Callable[[float, float], float]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": _divide,
    "^": math.pow,
    "<": operator.lt,
    ">": operator.gt,
    "<=": operator.le,
    ">=": operator.ge,
    "==": operator.eq,
    "!=": operator.ne,
    "~=": operator.ne,
    **dict.fromkeys(("&", "&&"), lambda x, y: bool(x and y)),
    **dict.fromkeys(("|", "||"), lambda x, y: bool(x or y)),
}

_AS_IN_PYTHON = """exp log2 log10 log1p expm1 sqrt cbrt sin cos tan asin acos atan sinh cosh tanh
    asinh acosh atanh floor ceil trunc erf erfc gamma lgamma"""
FUNCTIONS: dict[str, Callable[..., float]] = {
    **{name: getattr(math, name) for name in _AS_IN_PYTHON.split()},
    "log": _log,
    "ln": _log,
    "abs": abs,
    "real": lambda x: x,
    "sign": lambda x: (x > 0) - (x < 0),
    "round": lambda x: math.copysign(math.floor(abs(x) + 0.5), x),
    "fix": math.trunc,
    "gammaln": math.lgamma,
    "power": math.pow,
    "mod": operator.mod,
    "rem": math.fmod,
    "min": lambda x, y: min(x, y),
    "max": lambda x, y: max(x, y),
    "normpdf": lambda x, mean=0.0, sd=1.0: NormalDist(mean, sd).pdf(x),
    "normcdf": lambda x, mean=0.0, sd=1.0: math.erfc((mean - x) / (sd * math.sqrt(2))) / 2,
    "norminv": lambda p, mean=0.0, sd=1.0: NormalDist(mean, sd).inv_cdf(p),
    "logncdf": lambda x, mean=0.0, sd=1.0: FUNCTIONS["normcdf"](_log(x), mean, sd),
    "lognpdf": lambda x, mean=0.0, sd=1.0: NormalDist(mean, sd).pdf(math.log(x)) / x,
}

_REDUCTIONS: dict[str, Callable[..., float]] = {
    "mean": fmean,
    "sum": sum,
    "prod": math.prod,
    "min": min,
    "max": max,
}

CONSTANTS = {
    "pi": math.pi,
    "eps": 2.0**-52,
    "true": 1.0,
    "false": 0.0,
    **dict.fromkeys(("inf", "Inf", "INF"), math.inf),
    **dict.fromkeys(("nan", "NaN", "Nan", "NAN"), math.nan),
}


def number(token: str) -> float:
    return float(token.lower().replace("d", "e"))


def apply(function: Callable[..., float], arguments: list[float], where: str) -> float:
    try:
        return float(function(*arguments))
    except (ArithmeticError, ValueError):
        raise Unknown(f"the formula at {where} does not give a real number") from None


def evaluate(
    tree: Node, clause: Clause, look_up: Callable[[Node], Value], shadowed: Callable[[str], bool]
) -> float:
    """`look_up` gives a name's value. A function that is `shadowed` has become a variable."""

    def value(node: Node) -> float:
        first, *rest = node.children
        match node.data:
            case "number":
                return number(first)
            case "name":
                return known(look_up(first))
            case "unary":
                operand = value(rest[0])
                return {"+": operand, "-": -operand}.get(first, float(not operand))
            case "chain" | "power":
                result = value(first)
                for sign, right in zip(rest[::2], rest[1::2], strict=True):
                    operation = OPERATORS[sign.lstrip(".")]
                    result = apply(operation, [result, value(right)], clause.at(sign))
                return result
        where = clause.at(first)
        if shadowed(first) and node.data == "call":
            held = look_up(first)
            matrix = held if isinstance(held, Matrix) else Matrix([[known(held)]], where)
            return matrix.element(list(map(value, rest)), where)
        if node.data == "reduction" and first in _REDUCTIONS and not shadowed(first):
            return apply(lambda *cells: _REDUCTIONS[first](cells), list(map(value, rest)), where)
        if node.data != "call" or first.lower() not in FUNCTIONS:
            raise Unknown(f"'{first}(...)' at {where} is MATLAB code, which is never run")
        try:
            return apply(FUNCTIONS[first.lower()], list(map(value, rest)), where)
        except TypeError:
            raise Unknown(f"'{first}' at {where} has the wrong number of arguments") from None

    return value(tree)
