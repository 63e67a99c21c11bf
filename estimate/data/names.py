"""Find a wanted name among a file's own."""

from collections.abc import Sequence

from estimate.errors import DataError, suggestion

_LISTED = 20


def matches(name: str, names: Sequence[str]) -> list[int]:
    """Where `name` stands in `names`. Exact case wins, since R and r may both exist."""
    exact = [at for at, other in enumerate(names) if other == name]
    return exact or [at for at, other in enumerate(names) if other.casefold() == name.casefold()]


def match_name(name: str, names: Sequence[str], *, noun: str = "column") -> int:
    found = matches(name, names)
    if len(found) > 1:
        rivals = " and ".join(f"'{names[at]}'" for at in found[:2])
        raise DataError(f"two {noun}s could be '{name}': {rivals}. Rename or remove one.")
    if not found:
        named = [other for other in names if other]
        listed = ", ".join(other[:40] for other in named[:_LISTED])
        more = ", ..." if len(named) > _LISTED else ""
        raise DataError(
            f"there is no {noun} '{name}'.{suggestion(name, named)} "
            f"The {noun}s are: {listed or 'none'}{more}."
        )
    return found[0]
