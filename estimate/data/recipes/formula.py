"""Formulas of recipes: parsed into a list of instructions, and never executed as code."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from lark import Lark, Token, Transformer, UnexpectedInput, v_args

from estimate.data.files import MINUS
from estimate.data.recipes import operations
from estimate.errors import DataError

LONGEST = 2000  # characters
_OPERATORS = {
    "+": np.add,
    "-": np.subtract,
    "*": np.multiply,
    "/": np.divide,
    "^": np.power,
    "**": np.power,
}


@dataclass(frozen=True)
class _Instruction:
    """Take `count` values off the stack, and put one back."""

    kind: str  # constant, name, operator or call
    value: Any
    count: int = 0


_Program = tuple[_Instruction, ...]


@dataclass(frozen=True)
class Formula:
    text: str
    program: _Program

    @classmethod
    def parse(cls, text: str) -> "Formula":
        if len(text) > LONGEST:
            raise DataError(f"a formula may have {LONGEST} characters: split it into steps.")
        try:
            program: Any = _parser().parse(text.translate(MINUS))
        except UnexpectedInput as error:
            ended = getattr(getattr(error, "token", None), "type", "") == "$END"
            fault = "ends too soon" if ended else f"cannot be read at character {error.column}"
            raise DataError(f'the formula "{text}" {fault}.') from None
        return cls(text, program)

    @property
    def names(self) -> list[str]:
        return [step.value for step in self.program if step.kind == "name"]

    def evaluate(self, values: Mapping[str, Any], sample: pd.PeriodIndex) -> Any:
        """A series or a number. Means and linear trends are taken over `sample`."""
        stack: list[Any] = []
        for step in self.program:
            arguments = [stack.pop() for _ in range(step.count)][::-1]
            if step.kind == "constant":
                stack.append(step.value)
            elif step.kind == "name":
                stack.append(values[step.value])
            elif step.kind == "operator":
                stack.append(operations.arithmetic(step.value, _OPERATORS[step.value], *arguments))
            else:
                stack.append(operations.call(step.value, arguments, sample))
        return stack.pop()


@v_args(inline=True)
class _Compiler(Transformer):
    """Turns each rule of the grammar into postfix instructions."""

    def number(self, token: Token) -> _Program:
        return (_Instruction("constant", float(token)),)

    def date(self, token: Token) -> _Program:
        return (_Instruction("constant", token[1:-1]),)

    def name(self, token: Token) -> _Program:
        return (_Instruction("name", str(token)),)

    def sign(self, operator: Token, operand: _Program) -> _Program:
        return self.binary((_Instruction("constant", 0.0),), operator, operand)

    def binary(self, left: _Program, operator: Token, right: _Program) -> _Program:
        return (*left, *right, _Instruction("operator", str(operator), 2))

    def call(self, function: Token, *arguments: _Program) -> _Program:
        operations.check_call(str(function), len(arguments))
        steps = (step for argument in arguments for step in argument)
        return (*steps, _Instruction("call", str(function), len(arguments)))


@cache
def _parser() -> Lark:
    grammar = Path(__file__).with_name("formula.lark").read_text(encoding="utf-8")
    return Lark(grammar, start="sum", parser="lalr", transformer=_Compiler())
