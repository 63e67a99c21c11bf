"""Remove the trends that `trend_var` and `var(deflator=...)` declare.

A variable x with the deflator D becomes x D, so that x stands for the detrended value. On a
balanced growth path today's level of a trend then cancels from each equation, so it is set to one
and the trend's leads and lags become products of its growth factor.
"""

import symengine as se

from estimate.model.expressions import Expression, date_of, symbols_in
from estimate.modfile.formulas import FormulaBuilder
from estimate.modfile.symbols import Kind, Symbols


class Detrender:
    def __init__(self, symbols: Symbols, build: FormulaBuilder) -> None:
        self._symbols, self._build = symbols, build
        self._factors = {
            name: build(deflation.formula, deflation.clause)
            for name, deflation in symbols.deflations.items()
        }

    def __call__(self, formula: Expression) -> Expression:
        # A deflator may hold variables that were declared earlier, with deflators of their own.
        latest_first = list(reversed(self._factors))
        for name in sorted(latest_first, key=self._is_trend):
            found = [symbol for symbol in symbols_in(formula) if date_of(symbol)[0] == name]
            formula = formula.xreplace({symbol: self._detrended(symbol) for symbol in found})
        return formula

    def _is_trend(self, name: str) -> bool:
        return self._symbols.kinds[name] == Kind.TREND

    def _detrended(self, symbol: Expression) -> Expression:
        name, lead = date_of(symbol)
        factor, in_logs = self._factors[name], self._symbols.deflations[name].in_logs
        combine = se.Add if in_logs else se.Mul
        if not self._is_trend(name):
            build = self._build
            deflator = build.steady(factor) if lead is None else build.shifted(factor, lead)
            return combine(symbol, deflator)
        lead = lead or 0
        dates = range(min(lead, 0) + 1, max(lead, 0) + 1)
        growth = combine(*(self._build.shifted(factor, date) for date in dates))
        if lead >= 0:
            return growth
        return -growth if in_logs else 1 / growth
