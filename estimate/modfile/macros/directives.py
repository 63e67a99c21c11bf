"""Arrange a file's lines into a tree of directives."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from estimate.errors import ModelError, suggestion
from estimate.modfile.text import Line

_DIRECTIVE = re.compile(r"\s*@#\s*(\w*)(.*)")
_CONTINUED = re.compile(r"\\\\\s*(//.*)?$")
_CLOSED_BY = {"if": "endif", "ifdef": "endif", "ifndef": "endif", "for": "endfor"}
_SIMPLE = ("define", "include", "includepath", "echo", "error", "echomacrovars", "line")
_INNER = ("elseif", "else", "endif", "endfor")


@dataclass
class Directive:
    keyword: str
    argument: str
    where: str
    body: list["Line | Directive"] = field(default_factory=list)
    alternatives: list["Directive"] = field(default_factory=list)  # @#elseif and @#else


def nest(lines: list[Line]) -> list[Line | Directive]:
    top = Directive("", "", "")
    opened = [top]
    for item in _joined(lines):
        inner = opened[-1]
        if isinstance(item, Line) or item.keyword not in _INNER:
            (inner.alternatives or [inner])[-1].body.append(item)
            if isinstance(item, Directive) and item.keyword in _CLOSED_BY:
                opened.append(item)
            continue
        _check_belongs(item, inner)
        if item.keyword.startswith("end"):
            opened.pop()
        else:
            inner.alternatives.append(item)
    if (inner := opened[-1]) is not top:
        raise ModelError(f"{inner.where}: @#{inner.keyword} has no @#{_CLOSED_BY[inner.keyword]}.")
    return top.body


def _check_belongs(item: Directive, inner: Directive) -> None:
    opener = "for" if item.keyword == "endfor" else "if"
    if _CLOSED_BY.get(inner.keyword) != f"end{opener}":
        still_open = f" The @#{inner.keyword} at {inner.where} is open." if inner.keyword else ""
        raise ModelError(f"{item.where}: @#{item.keyword} has no @#{opener}.{still_open}")
    after_else = inner.alternatives and inner.alternatives[-1].keyword == "else"
    if after_else and item.keyword != "endif":
        raise ModelError(f"{item.where}: @#{item.keyword} follows @#else.")
    if item.keyword != "elseif" and not re.match(r"[\s;]*($|//|%|/\*)", item.argument):
        raise ModelError(f"{item.where}: nothing may follow @#{item.keyword} on its line.")


def _joined(lines: list[Line]) -> Iterator[Line | Directive]:
    """Text lines, and directives with their continuation lines."""
    remaining = iter(lines)
    for line in remaining:
        if not (match := _DIRECTIVE.match(line.text)):
            yield line
            continue
        keyword, parts = match[1].lower(), [match[2]]
        if keyword not in (known := (*_CLOSED_BY, *_SIMPLE, *_INNER)):
            hint = suggestion(keyword, known)
            raise ModelError(f"{line.where}: @#{match[1]} is not a directive.{hint}")
        while continued := _CONTINUED.search(parts[-1]):
            parts[-1:] = parts[-1][: continued.start()], next(remaining, Line("", "")).text
        yield Directive(keyword, " ".join(parts), line.where)
