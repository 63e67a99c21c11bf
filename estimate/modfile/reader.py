"""From the expanded text of a model file to its Definition."""

import operator
from collections.abc import Callable
from typing import Any

import symengine as se
from lark import Lark, UnexpectedInput

from estimate.errors import ModelError, suggestion
from estimate.model.definition import (
    Assignment,
    Declaration,
    Definition,
    Equation,
    Estimated,
    stderr_name,
)
from estimate.model.expressions import COMPARISONS, FUNCTIONS, Expression, at_steady_state, dated
from estimate.modfile.macros import Line

_PARSER = Lark.open(
    "grammar.lark",
    rel_to=__file__,
    parser="lalr",
    start=["start", "expression"],
    propagate_positions=True,
)
_OPERATORS: dict[str, Callable[..., Expression]] = {
    "add": operator.add,
    "subtract": operator.sub,
    "multiply": operator.mul,
    "divide": operator.truediv,
    "raised": operator.pow,
    "negate": operator.neg,
}


def _build(node: Any, scope: dict[str, Expression], where: str) -> Expression:
    first, *rest = node.children
    if node.data == "number":
        return se.Integer(int(first)) if first.isdigit() else se.Float(float(first))
    if node.data == "compare":
        return COMPARISONS[rest[0]](_build(first, scope, where), _build(rest[1], scope, where))
    if node.data in _OPERATORS:
        return _OPERATORS[node.data](*(_build(child, scope, where) for child in node.children))
    arguments = [_build(child, scope, where) for child in rest]
    if first in scope:
        return dated(str(first), int(arguments[0])) if arguments else scope[first]
    if first.lower() == "steady_state":
        return at_steady_state(arguments[0].name)
    if first in FUNCTIONS:
        return FUNCTIONS[first](*arguments)
    raise ModelError(f"{where}: '{first}' is not declared.{suggestion(first, scope)}")


def parse_expression(text: str, definition: Definition, where: str) -> Expression:
    """A formula in a model's variables, parameters and model-local variables."""
    scope = {d.name: dated(d.name) for d in (*definition.variables, *definition.parameters)}
    try:
        tree = _PARSER.parse(text, start="expression")
    except UnexpectedInput as error:
        raise ModelError(f"{where}: cannot read '{text}' at column {error.column}.") from None
    return _build(tree, scope | dict(definition.local_variables), where)


def _pairs(node: Any) -> dict[str, str]:
    tokens = node.children if node else []
    return {str(key): text[1:-1] for key, text in zip(tokens[::2], tokens[1::2], strict=True)}


def read_definition(lines: list[Line], name: str) -> Definition:
    source = "\n".join(text for _, text in lines)
    try:
        tree = _PARSER.parse(source, start="start")
    except UnexpectedInput as error:
        raise ModelError(f"{lines[error.line - 1][0]}: syntax error.") from None
    declared: dict[str, list[Declaration]] = {"var": [], "varexo": [], "parameters": []}
    symbols: dict[str, Expression] = {}
    numbers: dict[str, Expression] = {"inf": se.oo}
    found: dict[str, Any] = {"equations": (), "local_variables": {}, "stderr": {}}

    def place(node: Any) -> str:
        return lines[node.meta.line - 1][0]

    def number(node: Any) -> float | None:
        return None if node is None else float(_build(node, numbers, place(node)))

    for statement in tree.children:
        kind, parts = statement.data, statement.children
        if kind == "declaration":
            for symbol, tex, pairs in (part.children for part in parts[1:]):
                entry = Declaration(str(symbol), (tex or "").strip("$"), _pairs(pairs))
                declared[parts[0].children[0]].append(entry)
                symbols[entry.name] = dated(entry.name)
        elif kind == "assignment":
            numbers[str(parts[0])] = se.Float(number(parts[1]))
        elif kind == "model":
            for part in parts[1:]:
                scope, where = symbols | found["local_variables"], place(part)
                head, *sides = part.children
                built = [_build(side, scope, where) if side else 0 for side in sides]
                if part.data == "local":
                    found["local_variables"][str(head)] = built[0]
                else:
                    tag = _pairs(head).get("name", "")
                    found["equations"] += (Equation(built[0] - built[1], where, tag),)
        elif kind in ("steady_state_model", "initval"):
            scope, found[kind] = dict(symbols), ()
            for part in parts:
                target, value = str(part.children[0]), _build(part.children[1], scope, place(part))
                found[kind] += (Assignment(target, value, place(part)),)
                scope[target] = dated(target)
        elif kind == "shocks":
            found["stderr"] |= {str(part.children[0]): number(part.children[1]) for part in parts}
        elif kind == "shock_groups":
            groups = (part.children for part in parts[1:])
            found[kind] = {group[0].strip("'"): tuple(map(str, group[1:])) for group in groups}
        elif kind == "varobs":
            found["observables"] = tuple(map(str, parts))
        elif kind == "estimated_params":
            found["estimated"] = tuple(_estimated(part, number, place(part)) for part in parts)
        elif parts[0] in ("stoch_simul", "estimation"):
            found["reported"] = tuple(map(str, parts[2:]))
            break
    values = {p.name: float(numbers[p.name]) for p in declared["parameters"] if p.name in numbers}
    variables, shocks, parameters = map(tuple, declared.values())
    return Definition(name, source, variables, shocks, parameters, values=values, **found)


def _estimated(node: Any, number: Callable[[Any], float | None], where: str) -> Estimated:
    stderr, name, *fields = node.children
    at = next(i for i, f in enumerate(fields) if f and str(f.children[0]).endswith("_pdf"))
    start, lower, upper = [*map(number, fields[:at]), None, None, None][:3]
    mean, sd, p3, p4 = [*map(number, fields[at + 1 :]), None, None][:4]
    family = fields[at].children[0].removesuffix("_pdf")
    name = stderr_name(name) if stderr else str(name)
    return Estimated(name, family, mean, sd, p3, p4, lower, upper, start, where)
