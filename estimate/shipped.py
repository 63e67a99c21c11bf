"""Where the package keeps its models, priors, data and caches."""

import os
from pathlib import Path

from platformdirs import user_cache_path

_PACKAGE = Path(__file__).parent
# A wheel carries data/ and priors/ inside the package; a checkout has them beside it.
_ROOT = _PACKAGE / "_shipped" if (_PACKAGE / "_shipped").is_dir() else _PACKAGE.parent

DATA = _ROOT / "data"
PRIORS = _ROOT / "priors"
PAPERS = _PACKAGE / "papers"


def models() -> dict[str, Path]:
    """The shipped model files by name: `smets_wouters.mod` is `smets-wouters`."""
    return {path.stem.replace("_", "-"): path for path in sorted(PAPERS.glob("*/*.mod"))}


def cache_folder() -> Path:
    """The user's folder for compiled kernels and downloads. It may not exist yet."""
    return Path(os.environ.get("ESTIMATE_CACHE_DIR") or user_cache_path("dsge-estimate"))
