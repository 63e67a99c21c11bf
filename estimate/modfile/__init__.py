"""Dynare's language, read into a Model. Nothing else knows that syntax."""

from collections.abc import Mapping
from dataclasses import replace
from os import PathLike
from pathlib import Path

from estimate import shipped
from estimate.errors import ModelError, suggestion
from estimate.model.model import Model
from estimate.modfile.macros import expand
from estimate.modfile.reader import parse_expression, read_definition

__all__ = ["load_model", "model_from_source", "parse_expression"]


def load_model(model: str | PathLike[str], defines: Mapping[str, object] | None = None) -> Model:
    """Read a shipped model by name, or a .mod file. `defines` acts as Dynare's -D."""
    known = shipped.models()
    is_shipped = isinstance(model, str) and model in known
    path = known[str(model)] if is_shipped else Path(model)
    if not path.is_file():
        raise ModelError(
            f"'{model}' is neither a file nor a shipped model ({', '.join(known)})."
            f"{suggestion(str(model), known)}"
        )
    lines = expand(path.read_text(encoding="utf-8"), path.name, defines or {})
    definition = read_definition(lines, str(model) if is_shipped else path.stem)
    return Model(replace(definition, shipped=is_shipped))


def model_from_source(source: str, name: str = "model") -> Model:
    """Read a model's text, such as `Definition.source`. It opens no other file."""
    return Model(read_definition(expand(source, f"{name}.mod", {}), name))
