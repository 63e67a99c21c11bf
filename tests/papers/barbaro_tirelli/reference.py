"""Dynare's values for the model's switches: python -m tests.papers.barbaro_tirelli.reference

It compares every variable under every combination of switches, and stores a few values of CASES.
"""

import json
import shutil
import tempfile
import warnings
from itertools import product
from pathlib import Path

import numpy as np

import estimate
from estimate import shipped
from tests.oracle.compare import differences
from tests.oracle.dynare import ask_dynare

STORED = Path(__file__).with_name("dynare.json")
VARIABLES = ("Y", "I", "spread", "EX", "INC_NP")
PERIODS = [0, 7]
CASES = {
    "consistent": ("barbaro-tirelli", {}),
    "output error": ("barbaro-tirelli", {"OUTPUT_ERROR": 1}),
    "paper-like": ("barbaro-tirelli", {"PAPER_LIKE": 1}),
    "all options": ("barbaro-tirelli", {"CONGESTION": 1, "MORAL_HAZARD": 1, "POLICY": 3}),
    "No_NPL": ("barbaro-tirelli-no-npl", {"LOAN_ERROR": 1}),
    "EA": ("barbaro-tirelli-ea", {"RECALIBRATE": 0, "POLICY": 2}),
    "ERA": ("barbaro-tirelli-era", {"PAPER_LIKE": 1}),
    "GK": ("barbaro-tirelli-gk", {}),
}


def dynare_answer(name, switches):
    """The shipped file runs unchanged, under a file that sets the switches."""
    path = shipped.models()[name]
    with tempfile.TemporaryDirectory() as folder:
        for each in path.parent.glob("*.mod"):
            shutil.copy(each, folder)
        lines = [f"@#define {switch} = {value}" for switch, value in switches.items()]
        case = Path(folder, "chosen.mod")
        case.write_text("\n".join([*lines, f'@#include "{path.name}"\n']), encoding="utf-8")
        return ask_dynare(case)


def other_cases():
    names = dict.fromkeys(name for name, _ in CASES.values())
    for name, paper_like, recalibrate in product(names, (0, 1), (0, 1)):
        yield name, {"PAPER_LIKE": paper_like, "RECALIBRATE": recalibrate}
    for option, value in [("CONGESTION", 1), ("MORAL_HAZARD", 1), ("POLICY", 2), ("POLICY", 3)]:
        for paper_like in (0, 1):
            yield "barbaro-tirelli", {"PAPER_LIKE": paper_like, option: value}


def excerpt(answer):
    """By variable: the steady state, and the responses to unit shocks as (period, shock)."""
    responses = np.array(answer["responses"])[PERIODS]
    return {
        name: [answer["steady_state"][i], responses[:, i].tolist()]
        for i, name in enumerate(answer["variables"])
        if name in VARIABLES
    }


def compared(name, switches):
    answer = dynare_answer(name, switches)
    gaps = differences(estimate.load_model(name, switches), answer)
    print(f"{max(gaps.values()):.0e}  {name} {switches}", flush=True)
    return answer


if __name__ == "__main__":
    warnings.simplefilter("ignore", estimate.EstimateWarning)
    lines = []
    for label, case in CASES.items():
        values = json.dumps(excerpt(compared(*case)))
        rounded = json.loads(values, parse_float=lambda text: float(f"{float(text):.10g}"))
        lines.append(f"{json.dumps(label)}: {json.dumps(rounded)}")
    STORED.write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")
    for case in other_cases():
        compared(*case)
