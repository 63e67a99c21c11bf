"""What a run needs of its workers, wherever they are."""

from collections.abc import Callable
from concurrent.futures import Executor
from typing import NamedTuple


class Workers(NamedTuple):
    pool: Executor
    width: Callable[[], int]  # the tasks that can run at once; a cluster may grow or shrink
