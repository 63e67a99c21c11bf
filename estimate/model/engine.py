"""A model's working memory, and the way from a parameter vector to its law of motion."""

import numpy as np

from estimate.kernels.dense import aligned_zeros, padded
from estimate.kernels.steady import linearize
from estimate.kernels.verdict import Verdict
from estimate.model.auxiliary import Canonical
from estimate.model.lowering import CURRENT, LAG, LEAD, SHOCK, Lowered
from estimate.model.qz import Jacobian

HOMOTOPY_STEPS = 200
SMALLEST_STRIDE = 1 / 256


class Engine:
    """Each call overwrites the registers, so threads must not share an Engine."""

    def __init__(self, form: Canonical, lowered: Lowered, shocks: int, reference: np.ndarray):
        self.form, self.lowered, self.shocks = form, lowered, shocks
        self.program = lowered.program._replace(
            registers=lowered.program.registers.copy(), anchor=lowered.program.anchor.copy()
        )
        self.variables = np.array([lowered.named[name] for name in form.variables])
        timing, _, column, _ = lowered.jacobian.T
        self.states = np.unique(column[timing == LAG])
        self.forward = np.unique(column[timing == LEAD])
        size = padded(len(form.variables)) + 16
        self.scratch = aligned_zeros(1, 4 * size * size)
        self.reference = reference
        self.anchor_at(reference)

    @property
    def registers(self) -> np.ndarray:
        return self.program.registers

    @property
    def is_anchored(self) -> bool:
        return not np.isnan(self.program.anchor[0, 0])

    def named_values(self) -> dict[str, float]:
        """What the last call left for each parameter and variable."""
        named = self.lowered.named
        return dict(zip(named, self.registers[list(named.values())].tolist(), strict=True))

    def anchor_at(self, values: np.ndarray) -> None:
        """Start later searches for the steady state from the one at `values`, if there is one."""
        numerical = np.isnan(self.program.closed_form_tolerance)
        if numerical and self.linearize(values) != Verdict.NO_STEADY_STATE:
            self.program.anchor[:] = self.registers[self.program.unknowns]
            self.reference = values.copy()

    def linearize(self, values: np.ndarray) -> Verdict:
        """Leave the steady state and the derivatives in the registers."""
        verdict = linearize(self.program, values, self.scratch)
        if verdict == Verdict.NO_STEADY_STATE and self.is_anchored:
            return self._follow_path(values)
        return verdict

    def _follow_path(self, values: np.ndarray) -> Verdict:
        """Homotopy: carry the anchor's steady state to `values` in short steps."""
        program = self.program._replace(anchor=self.program.anchor.copy())
        done, stride = 0.0, 0.5
        for _ in range(HOMOTOPY_STEPS):
            share = min(done + stride, 1.0)
            between = values if share == 1 else self.reference + share * (values - self.reference)
            verdict = linearize(program, between, self.scratch)
            if verdict == Verdict.NO_STEADY_STATE:
                stride /= 2
                if stride < SMALLEST_STRIDE:
                    break
            elif share == 1:
                return verdict
            else:
                program.anchor[:] = program.registers[program.unknowns]
                done, stride = share, 1.5 * stride
        return linearize(self.program, values, self.scratch)  # for the residuals at `values`

    def jacobian(self) -> Jacobian:
        """The derivatives that the last call left, as dense matrices."""
        n = len(self.variables)
        timing, row, column, register = self.lowered.jacobian.T
        dense = np.zeros((4, n, max(n, self.shocks)))
        dense[timing, row, column] = self.registers[register]
        lag, current, lead = (dense[part, :, :n] for part in (LAG, CURRENT, LEAD))
        shock = dense[SHOCK, :, : self.shocks]
        return Jacobian(lag, current, lead, shock, self.states, self.forward)
