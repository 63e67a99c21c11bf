"""Find wanted names among a file's own."""

from collections.abc import Sequence

from estimate.data.messages import quoted
from estimate.errors import DataError, suggestion

_LISTED = 20


def match_names(wanted: Sequence[str], names: Sequence[str], *, noun: str = "column") -> list[int]:
    """Where each wanted name stands. Exact case wins, since R and r may both exist."""
    alike: dict[str, list[int]] = {}
    for at, name in enumerate(names):
        alike.setdefault(name.casefold(), []).append(at)
    asked = set(wanted)
    places = [_match(name, asked, names, alike.get(name.casefold(), []), noun) for name in wanted]
    takers: dict[int, str] = {}
    for name, place in zip(wanted, places, strict=True):
        if (other := takers.setdefault(place, name)) != name:
            raise DataError(f"the {noun} {quoted(names[place])} could be '{other}' or '{name}'.")
    return places


def count_matches(wanted: Sequence[str], names: Sequence[object]) -> int:
    present = {name.casefold() for name in names if isinstance(name, str)}
    return sum(name.casefold() in present for name in wanted)


def _match(name: str, wanted: set[str], names: Sequence[str], alike: list[int], noun: str) -> int:
    exact = [at for at in alike if names[at] == name]
    found = exact or [at for at in alike if names[at] not in wanted]
    if len(found) > 1:
        rivals = " and ".join(quoted(names[at]) for at in found[:2])
        raise DataError(f"two {noun}s could be '{name}': {rivals}. Rename or remove one.")
    if not found:
        named = [other for other in names if other]
        spare = [other for other in named if other not in wanted and other.isprintable()]
        listed = ", ".join(map(quoted, named[:_LISTED])) + ", ..." * (len(named) > _LISTED)
        present = {other.casefold() for other in (name, *named)}
        absent = [other for other in wanted if other.casefold() not in present]
        also = f" Also missing: {', '.join(sorted(absent)[:_LISTED])}." if absent else ""
        raise DataError(
            f"there is no {noun} '{name}'.{suggestion(name, spare)}{also} "
            f"The {noun}s are: {listed or 'none'}."
        )
    return found[0]
