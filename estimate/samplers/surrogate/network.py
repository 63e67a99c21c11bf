"""The surrogate: a small neural network that stands for the log density and has a cheap gradient.

With a the unconstrained parameters standardised one by one, and two smooth bends, even and odd:

    w = a + c1 even(a) + c2 odd(a)                    each parameter is warped,
    (y, h, f) = w A + b                               all are mixed,
    z = (y + even(h) B) × gate(f)                     a hidden layer curves and scales the result,
    s = -z'z / 2 + g1'a + g2'even(a) + g3'(a odd(a))  and each adds a term of its own.

A parameter that may come near a bound has its own curve(a) instead: its value in the model's units,
less the tangent. Then w = a + c2 curve(a), and g3 multiplies curve(a). So the surrogate can level
off toward the bound, as the likelihood does, far beyond the values that it was fitted to.

The gate, f/2 + √(1 + f²/4), lets one parameter's spread follow another's level, as the spread of a
mean follows the persistence of its series. The networks of format 1 have no gates or curves.

Unwarped and uncurved, s is a normal log density. A draw tells where the posterior lies, but its
value tells how high it is there, and a rejected proposal tells as much as an accepted one. So a few
thousand evaluations fix a shape that it would take millions of draws to show.
"""

from typing import NamedTuple

import numpy as np
from scipy import special

from estimate.samplers.states import State

KNEE = 4.0  # the bends are at |a| = √KNEE
OFFSET = 2.23  # the mean of √(a² + KNEE) for a standard normal
KEYS = "warp", "mixing", "bias", "ridges", "margins", "curves"  # as checkpoints store them
RATES = 0.1, 1.5  # a parameter with a smaller s.d. has no curve, and none bends faster than this
LONGEST = 12.0  # of a curve's exponent
ROWS = 256  # that are worked on at a time, so that they stay in the cache
_GRID = np.linspace(-3.5, 3.5, 29)[:, None]
_WEIGHTS = np.exp(-(_GRID**2) / 2)


class Network(NamedTuple):
    """The coefficients above, with d parameters and r hidden units. A stack has one more axis."""

    warp: np.ndarray  # c: (2, d)
    mixing: np.ndarray  # A: (d, d + r + d)
    bias: np.ndarray  # b: (d + r + d,)
    ridges: np.ndarray  # B: (r, d)
    margins: np.ndarray  # g: (3, d)
    curves: np.ndarray  # (3, d), see `curves_for`

    @classmethod
    def unpack(cls, state: State) -> "Network":
        arrays = {"curves": np.zeros_like(state["margins"])} | state
        return cls(*(arrays[key] for key in KEYS))

    def pack(self) -> State:
        return dict(zip(KEYS, self, strict=True))

    def __call__(self, standard: np.ndarray) -> np.ndarray:
        """s at rows of standardised parameters."""
        if len(standard) > ROWS:
            return np.concatenate([self(part) for part in np.split(standard, [len(standard) // 2])])
        warps, own = terms(standard, self.curves)
        size = standard.shape[1]
        mixed = (standard + (self.warp[:, None] * warps).sum(axis=0)) @ self.mixing + self.bias
        curved = mixed[:, :size] + bends(mixed[:, size:-size])[0] @ self.ridges
        scaled = curved * gate(mixed[:, -size:])
        return np.einsum("tni,ti->n", own, self.margins) - np.vecdot(scaled, scaled) / 2

    def rebased(self, shift: np.ndarray, stretch: np.ndarray, curves: np.ndarray) -> "Network":
        """Nearly the same function of a', with new curves, where the old a is shift + stretch × a'.

        Each parameter's warp and own term are matched by least squares on a grid.
        """
        new = _GRID * np.ones_like(shift)
        old, ones = shift + stretch * new, np.ones_like(new)
        (old_warps, old_own), (warps, own) = terms(old, self.curves), terms(new, curves)
        warped = old + (self.warp[:, None] * old_warps).sum(axis=0)
        level, slope, *warp = _regress(warped, [ones, new, *warps])
        margins = _regress((self.margins[:, None] * old_own).sum(axis=0), [ones, *own])[1:]
        slope = np.copysign(np.maximum(np.abs(slope), 0.05), slope)
        mixing, bias = slope[:, None] * self.mixing, self.bias + level @ self.mixing
        return Network(np.array(warp) / slope, mixing, bias, self.ridges, margins, curves)


def terms(a: np.ndarray, curves: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """What c multiplies, (2, n, d), and what g multiplies, (3, n, d)."""
    (even, odd), plain = bends(a), curves[0] == 0
    curve = _curve(a, np.where(plain, 1, curves[0]), curves[1]) * curves[2]
    warps = even * plain, np.where(plain, odd, curve)
    return np.array(warps), np.array([a, even, np.where(plain, a * odd, curve)])


def curves_for(bounds: np.ndarray, centre: np.ndarray, scale: np.ndarray) -> np.ndarray:
    """For each parameter a rate, zero if it has no curve; a share; and a factor that standardises.

    With e = exp(rate × a), the parameter is affine in (e - 1) / (1 - share + share × e). That is an
    exponential for one of the `bounds`, and a logistic for two.
    """
    rates = np.minimum(scale, RATES[1]) * ((bounds > 0) & (scale > RATES[0]))
    shares = special.expit(centre) * (bounds == 2)
    values = _curve(_GRID, np.where(rates, rates, 1), shares)
    return np.array([rates, shares, np.average(values**2, 0, _WEIGHTS[:, 0]) ** -0.5])


def _curve(a: np.ndarray, rate: np.ndarray, share: np.ndarray) -> np.ndarray:
    grown = np.exp((rate * a).clip(-LONGEST, LONGEST))
    return (grown - 1) / (rate * (1 - share + share * grown)) - a


def _regress(values: np.ndarray, columns: list[np.ndarray]) -> np.ndarray:
    """Weighted least squares for each parameter apart, from arrays of (grid, d) to (terms, d)."""
    design = (np.array(columns) * _WEIGHTS**0.25).T
    return np.einsum("itn,ni->ti", np.linalg.pinv(design), values * _WEIGHTS**0.25)


def bends(values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The even one and the odd one."""
    root = np.sqrt(values * values + KNEE)
    return 2 * (root - OFFSET), values * (1 - 2 / root)


def gate(values: np.ndarray) -> np.ndarray:
    return values / 2 + np.sqrt(1 + values * values / 4)


def normal_network(correlation: np.ndarray, rng: np.random.Generator) -> Network:
    """The log density of N(0, correlation), with random hidden units that have no effect."""
    size = len(correlation)
    units = max(size + 8, 32)
    hidden = rng.standard_normal((size, units)) / np.sqrt(size)
    return Network(
        warp=np.zeros((2, size)),
        mixing=np.hstack([whitening_of(correlation), hidden, np.zeros((size, size))]),
        bias=np.concatenate([np.zeros(size), rng.normal(0, 0.5, units), np.zeros(size)]),
        ridges=np.zeros((units, size)),
        margins=np.zeros((3, size)),
        curves=np.zeros((3, size)),
    )


def whitening_of(correlation: np.ndarray) -> np.ndarray:
    """The symmetric inverse square root, which keeps each parameter as near to itself as can be."""
    values, vectors = np.linalg.eigh(correlation)
    return vectors / np.sqrt(values.clip(1e-14)) @ vectors.T
