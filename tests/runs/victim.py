"""The `estimate` command, with tiny tasks and frequent checkpoints, and a mishap at a set moment.

    python victim.py MOMENT MISHAP ARGUMENT...

MOMENT is a phase, for the middle of its first checkpoint that holds new work; or a file's name,
for the instant before it is renamed into place. MISHAP is a signal for the process group, or
"pause", which prints that word and waits for a line. An empty MOMENT means no mishap, and tasks
that are not so tiny.
"""

import os
import signal
import sys
from pathlib import Path

from estimate.cli import main
from estimate.runs import driver

moment, mishap, *arguments = sys.argv[1:]
save, replace, phases = driver.save, Path.replace, []


def watched_save(checkpoint):
    phases.append(checkpoint.stage.phase)
    return save(checkpoint)


def watched_replace(partial, path):
    global moment
    if path.name == moment or phases.count(moment) == 4:
        moment = None
        if mishap == "pause":
            print("pause", flush=True)
            sys.stdin.readline()
        else:
            os.killpg(0, getattr(signal, mishap))
    return replace(partial, path)


def impatient_save(checkpoint):
    driver.SAVE_SECONDS, driver.TASK_SECONDS = (0, 0.002) if moment else (0.2, 0.05)
    return watched_save(checkpoint)


driver.save, Path.replace = impatient_save, watched_replace
sys.exit(main(arguments))
