"""Linear models with a random structure, whose matrices the tests know."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

import estimate
from estimate.modfile import model_from_source
from tests.model import plain


@dataclass(frozen=True)
class RandomModel:
    """x = lag x(-1) + current x + lead x(+1) + shock e, with measurement errors."""

    lag: np.ndarray
    current: np.ndarray
    lead: np.ndarray
    shock: np.ndarray
    observed: np.ndarray
    error_sd: np.ndarray

    @classmethod
    def draw(cls, rng, size, observables, links=1.0, strength=0.5):
        """Each equation has about `links` terms of each timing."""
        shape = (3, size, size)
        lag, current, lead = rng.normal(0, strength, shape) * (rng.random(shape) < links / size)
        np.fill_diagonal(current, 0)
        observed = rng.permutation(size)[:observables]
        shock = rng.normal(size=(size, observables)) * (rng.random((size, observables)) < 0.3)
        shock[observed, range(observables)] += 3
        error_sd = rng.random(observables) * (rng.random(observables) < 0.5)
        return cls(lag, current, lead, shock, observed, error_sd)

    def source(self):
        size, shocks = self.shock.shape
        terms = [f"x{j}({timing})" for timing in (-1, 0, 1) for j in range(size)]
        terms += [f"scale*e{j}" for j in range(shocks)]
        rows = np.hstack([self.lag, self.current, self.lead, self.shock]).tolist()
        sums = ("".join(f" + {c!r}*{x}" for c, x in zip(r, terms, strict=True) if c) for r in rows)
        errors = zip(self.observed, self.error_sd.tolist(), strict=True)
        return f"""
            var {" ".join(f"x{i}" for i in range(size))};
            varexo {" ".join(f"e{j}" for j in range(shocks))};
            parameters scale; scale = 1;
            model(linear); {" ".join(f"x{i} = 0{each};" for i, each in enumerate(sums))} end;
            varobs {" ".join(f"x{i}" for i in self.observed)};
            shocks;
              {" ".join(f"var e{j} = 1;" for j in range(shocks))}
              {" ".join(f"var x{i}; stderr {sd!r};" for i, sd in errors if sd)}
            end;
            estimated_params; scale, 1, gamma_pdf, 1, 0.2; end;
        """

    def posterior(self, data, **options):
        frame = pd.DataFrame(data, columns=[f"x{i}" for i in self.observed])
        return estimate.Posterior(model_from_source(self.source()), frame, **options)

    def system(self):
        """The first arguments of the plain filters, or None where there is no solution."""
        law = plain.solve(self.lag, self.current - np.eye(len(self.lag)), self.lead, self.shock)
        return law and (law[0], law[1] @ law[1].T, self.observed, np.diag(self.error_sd**2))


def solvable(rng, *arguments, **options):
    while not (model := RandomModel.draw(rng, *arguments, **options)).system():
        pass
    return model
