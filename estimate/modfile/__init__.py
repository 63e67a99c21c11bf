"""Dynare's language, read into a Model. Nothing else knows that syntax.

text, macros      bytes to lines, each with its origin
statements        lines to statements; grammar.lark parses each
structure         declarations, equations and steady_state_model, wherever they stand
script            the other statements in order: calibration, shocks, priors, MATLAB lines
reader            where to stop, and the Definition
"""

import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from estimate import shipped
from estimate.errors import ModelError, notify, suggestion
from estimate.model.definition import Definition
from estimate.model.expressions import Expression
from estimate.model.model import Model
from estimate.modfile.companions import refuse_steady_state_file
from estimate.modfile.formulas import FormulaBuilder
from estimate.modfile.macros import expand
from estimate.modfile.reader import read_definition
from estimate.modfile.statements import Clause
from estimate.modfile.symbols import Kind, Symbols
from estimate.modfile.text import Line, Source, read_text

__all__ = ["load_model", "model_from_source", "parse_expression"]


def load_model(model: str | os.PathLike[str], defines: Mapping[str, object] | None = None) -> Model:
    """Read a shipped model by name, or a .mod file. `defines` acts as Dynare's -D."""
    known = shipped.models()
    is_shipped = isinstance(model, str) and model in known
    path = known[str(model)] if is_shipped else _model_file(model, list(known))
    lines, notices = expand(read_text(path), path.name, path.parent, defines or {})
    name = str(model) if is_shipped else path.stem
    refuse_steady_state_file(path)
    definition, remarks = read_definition(Source(lines), name, path.parent)
    for notice in notices if is_shipped else notices + remarks:
        notify(notice)
    switches = {name: str(value) for name, value in (defines or {}).items()}
    return Model(replace(definition, defines=switches, shipped=is_shipped))


def model_from_source(source: str, name: str = "model") -> Model:
    """Read a model's text, such as `Definition.source`. It opens no file and gives no notices."""
    lines, _ = expand(source, f"{name}.mod", None, {})
    return Model(read_definition(Source(lines), name, None)[0])


def parse_expression(text: str, definition: Definition, where: str) -> Expression:
    """A formula in a model's variables, parameters and model-local variables, without dates."""
    symbols = Symbols()
    symbols.kinds |= {each.name: Kind.VARIABLE for each in definition.variables}
    symbols.kinds |= {each.name: Kind.PARAMETER for each in definition.parameters}
    build = FormulaBuilder(symbols, dynamic=False)
    build.local |= definition.local_variables
    clause = Clause(text, Source([Line(where, text)]), 0)
    return build(clause.parse("expression"), clause)


def _model_file(model: str | os.PathLike[str], known: list[str]) -> Path:
    """As in Dynare, the extension may be left out."""
    for path in (os.fspath(model), f"{os.fspath(model)}.mod"):
        if os.path.isfile(path):  # noqa: PTH113 (pathlib raises on a name that is too long)
            return Path(path)
    raise ModelError(
        f"'{model}' is neither a file nor a shipped model ({', '.join(known)})."
        f"{suggestion(str(model), known)}"
    )
