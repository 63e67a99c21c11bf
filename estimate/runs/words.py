"""Lists, durations and commands as messages print them."""

import os
import shlex
import subprocess
from collections.abc import Iterable, Sequence


def listing(names: Iterable[str], most: int = 6) -> str:
    """`a, b, c and 4 more`."""
    names = list(names)
    rest = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(names[:most]) + rest


def duration(seconds: float) -> str:
    if seconds < 120:
        return f"{seconds:.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 7200 else f"{seconds / 3600:.1f} h"


def shell_command(words: Sequence[str]) -> str:
    return subprocess.list2cmdline(words) if os.name == "nt" else shlex.join(words)
