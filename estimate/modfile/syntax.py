"""The parsers, and their errors in a user's words."""

import re
import unicodedata
from collections.abc import Callable
from functools import cache
from importlib.resources import files
from typing import Any, TypeAlias

from lark import Lark, Tree, UnexpectedCharacters, UnexpectedToken

from estimate.errors import ModelError

Node: TypeAlias = Any  # a lark Tree, a Token, or None for an optional part that is absent


class Grammar:
    """A .lark file of this package. Its tables are built on first use."""

    def __init__(self, file: str, starts: tuple[str, ...]) -> None:
        self._file, self._starts = file, starts

    def parse(self, text: str, start: str, where: Callable[[int], str]) -> Tree[Any]:
        """`where` gives the file and line of an offset in `text`."""
        try:
            return _parser(self._file, self._starts).parse(text, start=start)
        except UnexpectedCharacters as error:
            offset = error.pos_in_stream or 0
            problem = f"unexpected character {text[offset]!r}."
        except UnexpectedToken as error:
            at_end = error.token.type == "$END"
            offset = len(text.rstrip()) if at_end else error.token.start_pos
            found = "the statement ends too early" if at_end else f"unexpected '{error.token}'"
            problem = f"{found}.{_hint(text, offset)}"
        raise ModelError(f"{where(offset)}: syntax error: {problem}\n{_excerpt(text, offset)}")


@cache
def _parser(file: str, starts: tuple[str, ...]) -> Lark:
    grammar = files(__package__).joinpath(file).read_text(encoding="utf-8")
    return Lark(grammar, parser="lalr", start=list(starts))


def _hint(text: str, offset: int) -> str:
    before, rest = text[:offset], text[offset:]
    unclosed = before.count("(") - before.count(")")
    if not rest.strip():
        return " A '(' is not closed." if unclosed > 0 else ""
    if not rest[0].isascii():
        name = unicodedata.name(rest[0], "character").lower()
        return f" The {name} is not ASCII. If it was pasted from a document, type it again."
    if rest[0] == "*" and before.endswith("*"):
        return " Write a power as a^b."
    if rest[0] in "[{" and re.match(r".\s*(t\s*)?[-+]\s*\d+\s*[]}]", rest):
        return " Write a lag as x(-1), and a lead as x(+1)."
    if rest[0] == ")":
        return "" if unclosed else " No '(' is open."
    if "\n" in before[len(before.rstrip()) :] and not unclosed:
        return " Is a ';' missing on the line before?"
    return ""


def _excerpt(text: str, offset: int) -> str:
    """The line at fault, with a mark under the place."""
    before = text[:offset].rpartition("\n")[2].lstrip()[-60:]
    line = before + text[offset:].partition("\n")[0][:30].rstrip()
    shown = "".join(character if character.isprintable() else " " for character in line)
    return f"    {shown}\n    {' ' * len(before)}^"
