"""HTML, figures and tables."""

from typing import Any

__all__ = ["write_report"]


def __getattr__(name: str) -> Any:
    """Pages that are not about a run need not wait for ArviZ and the samplers to be imported."""
    if name != "write_report":
        raise AttributeError(f"module 'estimate.report' has no attribute {name!r}")
    from estimate.report.document import write_report

    return write_report
