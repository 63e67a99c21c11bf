"""The numbers that a file has assigned so far."""

import math
from collections.abc import Callable, Iterable

from estimate.errors import ModelError
from estimate.modfile.arithmetic import CONSTANTS, Unknown, evaluate
from estimate.modfile.statements import Clause
from estimate.modfile.symbols import Kind, Symbols, undeclared
from estimate.modfile.syntax import Node

Value = float | Unknown


def attempt(compute: Callable[..., float], *arguments: object) -> Value:
    try:
        return compute(*arguments)
    except Unknown as unknown:
        return unknown


class Workspace:
    """As in Dynare, the model's parameters are kept apart from MATLAB's variables.

    `alpha = 0.3;` and set_param_value set both. MATLAB code sets its own variable only.
    """

    def __init__(self, symbols: Symbols) -> None:
        self.symbols = symbols
        self.parameters: dict[str, Value] = {}
        self.matlab: dict[str, Value] = {}
        self.initval: dict[str, tuple[float, str]] = {}  # each value with its line
        self._levels: dict[str, Value] = {}  # of variables: initval, then the steady state

    def set_parameter(self, name: str, value: Value) -> None:
        self.parameters[name] = self.matlab[name] = value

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

    def matlab_value(self, clause: Clause) -> float:
        """Text that may be any MATLAB expression. Raises Unknown."""
        not_run = Unknown(f"{clause.where} is MATLAB code, which is never run")

        def look_up(name: Node) -> float:
            return _known(self.matlab.get(name, CONSTANTS.get(name, not_run)))

        try:
            tree = clause.parse("expression", matlab=True)
        except ModelError:
            raise not_run from None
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
        def look_up(name: Node) -> float:
            return _known(own[name] if name in own else self._look_up(name, clause))

        def shadowed(name: str) -> bool:
            return name in self.matlab or name in self.symbols.kinds

        return evaluate(tree, clause, look_up, shadowed)

    def _look_up(self, name: Node, clause: Clause) -> Value:
        kind, where = self.symbols.kinds.get(name), clause.at(name)
        if kind == Kind.PARAMETER:
            return self.parameters.get(name, Unknown(f"'{name}' has no value at {where}"))
        if kind:
            return self._levels.get(name, self.matlab.get(name, 0.0))
        if name in self.matlab or name in CONSTANTS:
            return self.matlab.get(name, CONSTANTS.get(name, math.nan))
        if "." in name:
            return Unknown(f"'{name}' at {where} is MATLAB code, which is never run")
        raise undeclared(name, clause, [*self.symbols.kinds, *self.matlab])


def _known(value: Value) -> float:
    if isinstance(value, Unknown):
        raise Unknown(*value.args)
    return value
