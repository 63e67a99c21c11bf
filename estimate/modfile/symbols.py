"""The names that a model declares."""

from collections.abc import Iterable
from dataclasses import dataclass
from enum import StrEnum

from estimate.errors import ModelError, suggestion
from estimate.model.definition import Declaration
from estimate.modfile.statements import Clause, Statement
from estimate.modfile.syntax import Node


class Kind(StrEnum):
    VARIABLE = "an endogenous variable"
    SHOCK = "a shock"
    PARAMETER = "a parameter"
    CONSTANT = "a deterministic exogenous variable"  # it stays at its value in initval
    TREND = "a trend variable"


_KINDS = {
    "var": Kind.VARIABLE,
    "varexo": Kind.SHOCK,
    "varexo_det": Kind.CONSTANT,
    "parameters": Kind.PARAMETER,
    "trend_var": Kind.TREND,
    "log_trend_var": Kind.TREND,
}
_DEFLATIONS = {
    "var": ("deflator", "log_deflator"),
    "trend_var": ("growth_factor",),
    "log_trend_var": ("log_growth_factor",),
}


@dataclass(frozen=True)
class Deflation:
    """A variable's deflator, or a trend's growth factor."""

    formula: Node
    clause: Clause
    in_logs: bool


class Symbols:
    def __init__(self) -> None:
        self.kinds: dict[str, Kind] = {}
        self.places: dict[str, str] = {}
        self.deflations: dict[str, Deflation] = {}
        self.predetermined: set[str] = set()
        self._declarations: dict[str, Declaration] = {}

    def declare(self, statement: Statement) -> None:
        clause, kind = statement.head, _KINDS[statement.keyword]
        option, *entries = clause.parse("declarations").children
        deflation = _deflation(option, statement)
        for name, tex, tags in (entry.children for entry in entries):
            where = clause.at(name)
            if "." in name:
                raise ModelError(f"{where}: '{name}' cannot be a name, since it has a dot.")
            if self.kinds.setdefault(str(name), kind) != kind:
                raise ModelError(
                    f"{where}: '{name}' is already {self.kinds[name]} ({self.places[name]})."
                )
            self.places.setdefault(str(name), where)
            entry = Declaration(str(name), (tex or "").strip("$").strip(), tag_values(tags))
            self._declarations.setdefault(entry.name, entry)
            if deflation:
                self.deflations[entry.name] = deflation

    def of(self, *kinds: Kind) -> tuple[Declaration, ...]:
        return tuple(each for name, each in self._declarations.items() if self.kinds[name] in kinds)

    def require(self, token: Node, clause: Clause, *kinds: Kind) -> str:
        """The name in `token`, which must be of one of these kinds."""
        if token not in self.kinds:
            raise undeclared(token, clause, (each.name for each in self.of(*kinds)))
        if self.kinds[token] not in kinds:
            raise ModelError(
                f"{clause.at(token)}: '{token}' is {self.kinds[token]}, but {' or '.join(kinds)} "
                "is needed here."
            )
        return str(token)

    def listed(self, statement: Statement) -> tuple[str, ...]:
        """The endogenous variables that follow a command, each once."""
        _, *names = statement.head.parse("command").children
        return tuple(dict.fromkeys(self.require(n, statement.head, Kind.VARIABLE) for n in names))


def undeclared(token: Node, clause: Clause, known: Iterable[str]) -> ModelError:
    return ModelError(f"{clause.at(token)}: '{token}' is not declared.{suggestion(token, known)}")


def tag_values(tags: Node) -> dict[str, str]:
    """key='text' pairs, with the keys in lower case. A bare key has an empty text."""
    pairs = (tag.children for tag in tags.children) if tags else ()
    return {key.lower(): " ".join(text[1:-1].split()) if text else "" for key, text in pairs}


def _deflation(option: Node, statement: Statement) -> Deflation | None:
    allowed = _DEFLATIONS.get(statement.keyword, ())
    if option is None:
        if _KINDS[statement.keyword] == Kind.TREND:
            raise ModelError(f"{statement.where}: {statement.keyword} needs ({allowed[0]}=...).")
        return None
    name, *rest = option.children
    if name.lower() not in allowed or len(rest) != 1:
        raise ModelError(f"{statement.where}: {statement.keyword}({name}) is not supported.")
    return Deflation(rest[0], statement.head, name.lower().startswith("log"))
