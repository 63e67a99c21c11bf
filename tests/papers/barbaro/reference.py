"""Store some of Dynare's values for every variant: python -m tests.papers.barbaro.reference."""

import json
import tempfile
from pathlib import Path

import numpy as np

import estimate
from estimate import shipped
from tests.oracle.compare import differences
from tests.oracle.dynare import ask_dynare

VARIANTS = [
    *(("barbaro", {"SECTORS": sectors}) for sectors in (0, 1, 2)),
    *(("barbaro-banks", {"ROLLOVER": r, "PRINTED": p}) for r in (0, 1) for p in (0, 1)),
    ("barbaro-rbc", {}),
]
KEPT = ("Y", "C", "K", "rk", "NE", "INCK", "NP", "lev")
PERIODS = [0, 11]


def record(name, defines):
    header = "".join(f"@#define {switch} = {value}\n" for switch, value in defines.items())
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "variant.mod")
        path.write_text(header + shipped.models()[name].read_text("utf-8"), encoding="utf-8")
        answer = ask_dynare(path)
    print(name, defines, differences(estimate.load_model(name, defines), answer))
    kept = [i for i, variable in enumerate(answer["variables"]) if variable in KEPT]
    return {
        "model": name,
        "defines": defines,
        "variables": [answer["variables"][i] for i in kept],
        "periods": PERIODS,
        "steady_state": np.array(answer["steady_state"])[kept].round(10).tolist(),
        "responses": np.array(answer["responses"])[PERIODS][:, kept].T.round(10).tolist(),
    }


if __name__ == "__main__":
    lines = ",\n".join(json.dumps(record(*variant)) for variant in VARIANTS)
    Path(__file__).with_name("dynare.json").write_text(f"[\n{lines}\n]\n", encoding="utf-8")
