"""Typesets a paper's plain sentences: code, minus signs, and links to its tables and figures."""

import re
from collections.abc import Sequence

from markupsafe import Markup

_SPECIAL = re.compile(
    r"`(?P<code>[^`]+)`"
    r"|(?P<reference>\b(?P<kind>Table|Figure) (?P<number>[A-Z]?\d+(?:\.\d+)*[AB]?)\b)"
    r"|(?P<minus>(?<![^\s(\[])-(?=\d))"
)


def typeset(text: str, keys: Sequence[str]) -> Markup:
    """Escape `text`. "Table 5" links to the key `table-5`, or else to one like `table-5-model`."""
    parts, done = [], 0
    for found in _SPECIAL.finditer(text):
        parts += [text[done : found.start()], _special(found, keys)]
        done = found.end()
    return Markup().join([*parts, text[done:]])


def _special(found: re.Match[str], keys: Sequence[str]) -> str:
    if found["code"]:
        return Markup("<code>{}</code>").format(found["code"])
    if found["minus"]:
        return "−"
    key = f"{found['kind']}-{found['number']}".lower()
    targets = [key] if key in keys else [other for other in keys if other.startswith(f"{key}-")]
    if not targets:
        return found["reference"]
    return Markup('<a class="reference" href="#{}">{}</a>').format(targets[0], found[0])
