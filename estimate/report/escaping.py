"""Users' text, kept as text in LaTeX and in spreadsheets. Jinja does the same for HTML."""

import re

from estimate.report.symbols import GREEK

_MATH = {"−": "-", "≤": r"\le", "≥": r"\ge", "×": r"\times", "±": r"\pm", "∞": r"\infty"}
_MATH |= {"≈": r"\approx", "→": r"\to", "<": "<", ">": ">", "|": "|", "·": r"\cdot"}
_LATEX = str.maketrans(
    {sign: "\\" + sign for sign in "&%$#_{}"}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
    | {sign: f"{{{sign}}}" for sign in "[]*"}  # after \\ they would be read as its options
    | {sign: f"${command}$" for sign, command in _MATH.items()}
    | {letter: f"$\\{name}$" for name, letter in GREEK.items()}
    | {"†": r"\dag{}", "“": "``", "”": "''", "’": "'"}
    | {"–": "--", "—": "---", "`": r"\textasciigrave{}", "\u202f": r"\,"}
)


def for_latex(text: str) -> str:
    return re.sub(r"[\x00-\x20\x7f]+", " ", text).translate(_LATEX)


def for_csv(text: str) -> str:
    """A spreadsheet runs a cell that begins like a formula, unless an apostrophe comes first."""
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text
