"""The numbers that a file has assigned so far."""

import math
import re
from collections.abc import Iterable
from itertools import islice

from estimate.errors import ModelError
from estimate.modfile import limits
from estimate.modfile.arithmetic import CONSTANTS, Matrix, Unknown, Value, attempt, evaluate
from estimate.modfile.statements import Clause
from estimate.modfile.symbols import Kind, Symbols, undeclared
from estimate.modfile.syntax import Node


def not_run(where: str) -> Unknown:
    return Unknown(f"it depends on the MATLAB code at {where}, which is never run")


class Workspace:
    """As in Dynare, the model's parameters are kept apart from MATLAB's variables.

    `alpha = 0.3;` and set_param_value set both. MATLAB code sets its own variable only.
    """

    def __init__(self, symbols: Symbols) -> None:
        self.symbols = symbols
        self.parameters: dict[str, Value] = {}
        self.assigned_at: dict[str, str] = {}  # each parameter's latest assignment
        self.matlab: dict[str, Value] = {}
        self.initval: dict[str, tuple[float, str]] = {}  # each value with its line
        self.shadowed: dict[str, str] = {}  # parameters whose name MATLAB code assigned, and where
        self.computed_from: dict[str, frozenset[str]] = {}  # the parameters behind each parameter
        self._behind: dict[str, frozenset[str]] = {}  # and behind each of MATLAB's variables
        self._read: set[str] = set()
        self._fields: dict[str, set[str]] = {}  # of each structure, by their full names
        self._levels: dict[str, Value] = {}  # of variables: initval, then the steady state

    def set_parameter(self, name: str, value: Value, where: str) -> None:
        self.parameters[name] = self.matlab[name] = value
        self.assigned_at[name] = where
        self.shadowed.pop(name, None)
        self.computed_from[name] = self.take_read() - {name}
        self._behind[name] = self.computed_from[name] | {name}

    def take_read(self) -> frozenset[str]:
        """The parameters behind the formulas evaluated since the last call."""
        read, self._read = self._read, set()
        return frozenset(read)

    def set_matlab(self, name: str, value: Value, where: str) -> None:
        """`name` may be a field of a structure, as in `p.alpha`."""
        for field in self._fields.pop(name, ()):
            self.matlab.pop(field, None)
        for dot in islice(re.finditer(r"\.", name), limits.NESTING):
            self.matlab[name[: dot.start()]] = not_run(where)
            self._fields.setdefault(name[: dot.start()], set()).add(name)
        self.matlab[name], self._behind[name] = value, self.take_read()
        if self.symbols.kinds.get(name) == Kind.PARAMETER and self.parameters.get(name) != value:
            self.shadowed[name] = where

    def set_initial(self, name: str, value: float, where: str) -> None:
        if self.symbols.kinds[name] == Kind.CONSTANT:
            self.parameters[name] = value
        else:
            self.initval[name] = value, where
        self._levels[name] = value

    def value(self, tree: Node, clause: Clause) -> float:
        """A formula in Dynare's language. Raises Unknown."""
        return self._evaluate(tree, clause, {})

    def number(self, tree: Node, clause: Clause) -> float:
        """A formula whose value the model needs."""
        try:
            return self.value(tree, clause)
        except Unknown as unknown:
            raise ModelError(f"{clause.where}: this cannot be computed: {unknown}.") from None

    def matlab_value(self, clause: Clause) -> Value:
        """Text that may be any MATLAB expression."""
        if clause.text in self.matlab and isinstance(self.matlab[clause.text], Matrix):
            return self.matlab[clause.text]
        if not re.fullmatch(r"\[[^\[\]]*\]'?", clause.text):
            return attempt(self._matlab_scalar, clause)
        try:
            rows = [list(map(self._matlab_scalar, row)) for row in clause.matrix(row_ends=";\n")]
        except Unknown as unknown:
            return unknown
        if len(set(map(len, rows))) != 1:
            return not_run(clause.where)
        if clause.text.endswith("'"):
            rows = list(map(list, zip(*rows, strict=True)))
        return rows[0][0] if len(rows) == len(rows[0]) == 1 else Matrix(rows, clause.where)

    def _matlab_scalar(self, clause: Clause) -> float:
        def look_up(name: Node) -> Value:
            self._read |= self._behind.get(name, set())
            return self.matlab.get(name, CONSTANTS.get(name, not_run(clause.where)))

        try:
            tree = clause.parse("expression", matlab=True)
        except ModelError:
            raise not_run(clause.where) from None
        return evaluate(tree, clause, look_up, self.matlab.__contains__)

    def reach_steady_state(self, lines: Iterable[tuple[Node, Clause]], where: str) -> None:
        """What `steady` does to later formulas: steady_state_model may have set parameters."""
        results: dict[str, Value] = {}
        for tree, clause in lines:
            target, formula = tree.children
            results[str(target)] = attempt(self._evaluate, formula, clause, results)
        numerical = Unknown(f"it needs the steady state that Dynare finds at {where}")
        for name, kind in self.symbols.kinds.items():
            if kind == Kind.VARIABLE:
                self._levels[name] = results.get(name, numerical)
            elif name in results:
                self.parameters[name] = results[name]

    def _evaluate(self, tree: Node, clause: Clause, own: dict[str, Value]) -> float:
        def look_up(name: Node) -> Value:
            return own[name] if name in own else self._look_up(name, clause)

        def shadowed(name: str) -> bool:
            return name in self.matlab and name not in self.symbols.kinds

        return evaluate(tree, clause, look_up, shadowed)

    def _look_up(self, name: Node, clause: Clause) -> Value:
        kind, where = self.symbols.kinds.get(name), clause.at(name)
        self._read |= self._behind.get(name, set())
        if kind == Kind.PARAMETER:
            return self.parameters.get(name, Unknown(f"'{name}' has no value at {where}"))
        if kind:
            return self._levels.get(name, self.matlab.get(name, 0.0))
        if name in self.matlab or name in CONSTANTS:
            return self.matlab.get(name, CONSTANTS.get(name, math.nan))
        if "." in name:
            return not_run(where)
        raise undeclared(name, clause, [*self.symbols.kinds, *self.matlab])
