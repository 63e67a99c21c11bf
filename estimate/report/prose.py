"""Counts, lists and sentences for a page. Whatever is not already markup is escaped."""

from collections.abc import Sequence

from markupsafe import Markup


def in_words(items: Sequence[str], most: int = 6) -> Markup:
    """Join as in a sentence: "a, b and c", or "a, b and 7 more"."""
    shown = [*items[: most - 1], f"{len(items) - most + 1} more"] if len(items) > most else items
    return Markup(" and ").join(filter(None, [Markup(", ").join(shown[:-1]), shown[-1]]))
