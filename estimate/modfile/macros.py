"""Dynare's macro processor: text in, lines with their origins out."""

import operator
import re
from collections.abc import Iterator, Mapping
from typing import Any

from lark import Lark, Tree

_PARSER = Lark.open("macro.lark", rel_to=__file__, parser="lalr")
_DIRECTIVE = re.compile(r"\s*@#\s*(\w+)(.*)")
Line = tuple[str, str]  # "file:line", text


def expand(text: str, file: str, defines: Mapping[str, object]) -> list[Line]:
    scope = {k: _value(v, {}) if isinstance(v, str) else v for k, v in defines.items()}
    lines = [(f"{file}:{n}", line) for n, line in enumerate(text.splitlines(), 1)]
    return list(_expand(lines, scope))


def _expand(lines: list[Line], scope: dict[str, Any]) -> Iterator[Line]:
    remaining = iter(lines)
    for where, text in remaining:
        if not (match := _DIRECTIVE.match(text)):
            yield where, re.sub(r"@\{(.*?)\}", lambda m: str(_value(m[1], scope)), text)
        elif match[1] == "define":
            name, _, value = match[2].partition("=")
            scope[name.strip()] = _value(value, scope)
        elif match[1] == "for":
            name, _, values = match[2].partition(" in ")
            body = _branches(match, remaining)[0][2]
            for item in _value(values, scope):
                scope[name.strip()] = item
                yield from _expand(body, scope)
        else:
            branches = _branches(match, remaining)
            taken = (body for word, test, body in branches if _holds(word, test, scope))
            yield from _expand(next(taken, []), scope)


def _branches(opening: re.Match[str], lines: Iterator[Line]) -> list[tuple[str, str, list[Line]]]:
    branches: list[tuple[str, str, list[Line]]] = [(opening[1], opening[2], [])]
    depth = 0
    for line in lines:
        match = _DIRECTIVE.match(line[1])
        word = match[1] if match else ""
        depth += (word in ("if", "ifdef", "ifndef", "for")) - word.startswith("end")
        if depth < 0:
            break
        if match and depth == 0 and word in ("else", "elseif"):
            branches.append((word, match[2], []))
        else:
            branches[-1][2].append(line)
    return branches


def _holds(word: str, test: str, scope: dict[str, Any]) -> bool:
    if word in ("ifdef", "ifndef"):
        return (test.split()[0] in scope) == (word == "ifdef")
    return word == "else" or bool(_value(test, scope))


def _value(text: str, scope: dict[str, Any]) -> Any:
    def evaluate(node: Tree[Any]) -> Any:
        if node.data in ("number", "string", "name"):
            token = str(node.children[0])
            if node.data == "name":
                return {"true": True, "false": False, **scope}[token]
            return int(token) if node.data == "number" else token[1:-1]
        parts = [evaluate(child) for child in node.children]
        combine: Any = {"array": list, "either": any, "both": all}.get(node.data)
        return combine(parts) if combine else getattr(operator, node.data)(*parts)

    return evaluate(_PARSER.parse(text))
