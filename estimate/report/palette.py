"""The colours of every page and figure. assets/page.css repeats the first few as variables."""

from collections.abc import Iterable
from itertools import cycle

INK = "#1d2733"
MUTED = "#5f6b78"
GRID = "#e6e8eb"
OURS = "#1f5c99"
PAPER = "#c2570c"
PRIOR = "#9aa3ad"
GOOD = "#1a7354"
BAD = "#b3261e"
UNEXPLAINED = "#c9ced4"
RECESSION = "#eceef0"

# Paul Tol's "muted" scheme with an orange from his "vibrant" one, then his "light" scheme:
# designed to stay distinct under the common kinds of colour blindness.
_DISTINCT = (
    *("#332288", "#88ccee", "#cc6677", "#ddcc77", "#117733"),
    *("#882255", "#44aa99", "#ee7733", "#aa4499", "#999933"),
    *("#77aadd", "#ffaabb", "#44bb99", "#ee8866", "#bbcc33", "#99ddff"),
)


def colours(names: Iterable[str]) -> dict[str, str]:
    """A colour for each name, by position, so that a shock keeps its own throughout."""
    return dict(zip(names, cycle(_DISTINCT)))
