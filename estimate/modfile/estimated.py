"""estimated_params, and the blocks that amend it."""

import math
from collections.abc import Mapping
from dataclasses import replace

from estimate.errors import ModelError, suggestion
from estimate.model.definition import Estimated, correlation_name, stderr_name
from estimate.modfile.options import Options
from estimate.modfile.shocks import Pair, Shocks, ordered
from estimate.modfile.statements import Clause, Statement
from estimate.modfile.symbols import Kind
from estimate.modfile.syntax import Node
from estimate.modfile.workspace import Workspace

NO_PRIOR = ""  # the family of a line for maximum likelihood
_FAMILIES = {
    **{f"{name}_pdf": name for name in ("normal", "gamma", "beta", "uniform", "weibull")},
    "inv_gamma_pdf": "inv_gamma",
    "inv_gamma1_pdf": "inv_gamma",
    "inv_gamma2_pdf": "inv_gamma2",
}
_FORM = "name, [start, [lower, upper,]] shape, mean, sd[, p3[, p4[, scale]]]"


class EstimatedParameters:
    def __init__(self, workspace: Workspace, shocks: Shocks) -> None:
        self.entries: dict[str, Estimated] = {}
        self.subjects: dict[str, tuple[str, ...]] = {}  # one name for stderr, two for corr
        self.use_calibration = False
        self.notices: list[str] = []
        self._workspace, self._shocks = workspace, shocks

    @property
    def pairs(self) -> list[Pair]:
        found = (self.subjects[name] for name in self.entries)
        return [(names[0], names[1]) for names in found if len(names) == 2]

    def read(self, block: Statement) -> None:
        options = Options.of(block)
        self.use_calibration |= "use_calibration" in options
        if block.keyword == "estimated_params":
            if self.entries and "overwrite" not in options:
                self.notices.append(
                    f"{block.where}: this block replaces the earlier estimated_params, as in "
                    "Dynare 5. Dynare 6 would add to it."
                )
            self.entries = {}
        for clause in block.body:
            name, fields = self._line(clause)
            if block.keyword != "estimated_params":
                self._amend(block.keyword, name, fields, clause)
            elif name in self.entries:
                raise ModelError(f"{clause.where}: '{name}' is already estimated.")
            else:
                self.entries[name] = self._entry(name, fields, clause)

    def start_from(self, calibration: Mapping[str, float]) -> None:
        """Give the calibrated value to each entry that has no start of its own."""
        for name, entry in self.entries.items():
            if entry.start is None and name in calibration:
                self.entries[name] = replace(entry, start=calibration[name])

    def label(self, name: str) -> str:
        """An entry as estimated_params writes it."""
        subjects = self.subjects[name]
        return (
            f"{('stderr', 'corr')[len(subjects) - 1]} {', '.join(subjects)}" if subjects else name
        )

    def dynare_rank(self, name: str) -> tuple[int, bool]:
        """Dynare's vector has standard deviations, correlations, then parameters; shocks first."""
        subjects, kinds = self.subjects[name], self._workspace.symbols.kinds
        return len(subjects) or 3, any(kinds[subject] == Kind.VARIABLE for subject in subjects)

    def priors(self) -> tuple[Estimated, ...]:
        """The entries. A line without a prior gets a uniform one, if it has both bounds."""
        bare = [entry for entry in self.entries.values() if entry.family == NO_PRIOR]
        if unbounded := [entry for entry in bare if entry.lower is None or entry.upper is None]:
            self.notices.append(
                f"{unbounded[0].where}: '{unbounded[0].name}' has neither a prior nor two bounds, "
                "and maximum likelihood is not supported. To estimate, give a priors file."
            )
            return ()
        if bare:
            self.notices.append(
                f"{bare[0].where}: lines without a prior get a uniform one between their bounds, "
                "so the posterior mode is the maximum likelihood estimate."
            )
        flat = {e.name: replace(e, family="uniform", p3=e.lower, p4=e.upper) for e in bare}
        return tuple(map(self._as_in_dynare, (self.entries | flat).values()))

    def _as_in_dynare(self, entry: Estimated) -> Estimated:
        """Dynare 5.3 shifts two families only by halves. A file's posterior is the one it gave."""
        subject, shift, mean = f"{entry.where}: the prior of '{entry.name}'", entry.p3, entry.mean
        unused = [entry.p4, *([shift] if entry.family == "normal" else [])]
        if entry.family not in ("beta", "uniform") and any(x is not None for x in unused):
            self.notices.append(
                f"{subject} is cut at its third or fourth parameter, which Dynare 5.3 ignores."
            )
        if not shift or mean is None or entry.family not in ("inv_gamma", "inv_gamma2", "weibull"):
            return entry
        if entry.family == "weibull":
            lower = shift if entry.lower is None else max(shift, entry.lower)
            entry = replace(entry, mean=mean - shift, p3=None, lower=lower)
            effect = f"has the mean {mean - shift:g} and is then cut at {shift:g}"
        else:
            entry = replace(entry, mean=mean + shift)
            effect = f"is shifted by {shift:g}, so its mean is {mean + shift:g}"
        self.notices.append(
            f"{subject} {effect}, as in Dynare 5.3. In a priors file, the mean stays {mean:g}."
        )
        return replace(entry, start=mean if entry.start is None else entry.start)

    def _line(self, clause: Clause) -> tuple[str, list[Node]]:
        symbols = self._workspace.symbols
        word, subject, *fields = clause.parse("estimated").children
        tokens = [subject] if subject else []
        if subject and word.lower() == "corr" and fields and _word(fields[0]):
            tokens.append(fields.pop(0).children[0])
        elif subject and word.lower() != "stderr":
            raise ModelError(f"{clause.where}: start with 'name,', 'stderr e,' or 'corr e, u,'.")
        elif word.lower() == "dsge_prior_weight":
            raise ModelError(f"{clause.where}: DSGE-VAR models are not supported.")
        subjects = tuple(self._shocks.subject(token, clause) for token in tokens)
        if len(subjects) == 2:
            subjects = ordered(symbols, *subjects, where=clause.where)
            name = correlation_name(*subjects)
        elif subjects:
            name = stderr_name(subjects[0])
        else:
            name = symbols.require(word, clause, Kind.PARAMETER)
        self.subjects[name] = subjects
        return name, fields

    def _entry(self, name: str, fields: list[Node], clause: Clause) -> Estimated:
        words = [_word(field).lower() for field in fields]
        at = next((i for i, word in enumerate(words) if word.endswith("_pdf")), len(fields))
        if at < len(fields) and words[at] not in _FAMILIES:
            hint = suggestion(words[at], _FAMILIES)
            raise ModelError(f"{clause.where}: '{words[at]}' is not a prior shape.{hint}")
        for word in map(_word, fields) if at == len(fields) else ():
            if f"{word.lower()}_pdf" in _FAMILIES and not self._is_value(word, fields, clause):
                raise ModelError(f"{clause.where}: write the prior's shape as '{word}_pdf'.")
        before, after = self._numbers(fields[:at], clause), self._numbers(fields[at + 1 :], clause)
        if at not in (0, 1, 3) or not (at == len(fields) or 2 <= len(after) <= 5):
            raise ModelError(f"{clause.where}: the fields must be: {_FORM}.")
        start, lower, upper = [*before, None, None, None][:3]
        mean, sd, p3, p4 = [*after, None, None, None, None][:4]
        family = _FAMILIES[words[at]] if after else NO_PRIOR
        p3, p4, lower, upper = map(_finite, (p3, p4, lower, upper))
        return Estimated(name, family, mean, sd, p3, p4, lower, upper, start, clause.where)

    def _is_value(self, word: str, fields: list[Node], clause: Clause) -> bool:
        """`beta` may be a parameter too: in `rho, beta, 0.5, 0.2`, only the order tells."""
        if word not in self._workspace.parameters and word not in self._workspace.matlab:
            return False
        if len(fields) != 3 or _word(fields[0]) != word:
            return True
        lower, upper = self._numbers(fields[1:], clause)
        return lower is None or upper is None or lower < upper

    def _amend(self, keyword: str, name: str, fields: list[Node], clause: Clause) -> None:
        numbers = self._numbers(fields, clause)
        wanted = ("remove", "init", "bounds").index(keyword.rpartition("_")[2])
        if len(numbers) != wanted:
            raise ModelError(f"{clause.where}: {keyword} takes {wanted} numbers after a name.")
        if name not in self.entries:
            self.notices.append(f"{clause.where}: '{name}' is not estimated, so this is ignored.")
        elif wanted == 0:
            del self.entries[name]
        elif wanted == 1:
            self.entries[name] = replace(self.entries[name], start=numbers[0])
        else:
            lower, upper = map(_finite, numbers)
            self.entries[name] = replace(self.entries[name], lower=lower, upper=upper)

    def _numbers(self, fields: list[Node], clause: Clause) -> list[float | None]:
        """An empty field and NaN both mean that nothing is given."""
        values = (self._workspace.number(field, clause) if field else math.nan for field in fields)
        return [None if math.isnan(value) else value for value in values]


def first_value(entry: Estimated) -> float | None:
    """Where Dynare starts: the stated start, or else the prior's mean."""
    if entry.start is not None or entry.mean is not None:
        return entry.mean if entry.start is None else entry.start
    return None if entry.p3 is None or entry.p4 is None else (entry.p3 + entry.p4) / 2


def _word(field: Node) -> str:
    return field.children[0] if field and field.data == "name" else ""


def _finite(bound: float | None) -> float | None:
    return bound if bound is not None and math.isfinite(bound) else None
