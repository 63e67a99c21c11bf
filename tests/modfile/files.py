"""The model files that these tests share."""

from pathlib import Path

MODELS = Path(__file__).parent / "models"  # each beside Dynare's values, in a .json file
BROKEN = Path(__file__).parent / "broken"
BASE = (BROKEN / "parts" / "base.inc").read_text(encoding="utf-8")  # nine lines


def names(folder):
    return [path.stem for path in sorted(folder.glob("*.mod"))]
