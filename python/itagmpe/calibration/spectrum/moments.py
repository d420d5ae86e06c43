"""Fits each event's moment and stress drop to its source term, with the region's κ and stress drop.

With S the source term of event i, brought to the source by the model's path, it minimises

    Σ_i [ Σ_f (ln S − ln model(f; Mw_i, Δσ·e^x_i, κ))²/σ² + (x_i/0.7)² + (Mw_i − given)²/0.1² ]

where only an event with a measured Mw has the last term. Such events anchor the level.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.optimize import lsq_linear

from itagmpe.arrays import Array
from itagmpe.calibration.parameters import NUDGE, Parameter, Values
from itagmpe.calibration.spectrum.misfit import LEAST_SCATTER, ln_source_and_site

# Our assumptions: the scatter of ln stress drop among events, and the error of a measured Mw.
STRESS_SCATTER = 0.7
_MW_ERROR = 0.1
_MAGNITUDES = (-3.0, 10.0)
_MOST_STEPS = 60
_SHORTENINGS = 0.5 ** np.arange(10)
# In χ², of which 1 is a standard error.
_SETTLED = 1e-3
# Past this correlation between neighbouring frequencies, its estimate is too unsure to use.
_MOST_CORRELATION = 0.95


class Solution(NamedTuple):
    values: Values
    # (events, 2): Mw, and x, the ln of the event's stress drop over the region's.
    events: Array
    chi_square: float


@dataclass(frozen=True, kw_only=True)
class SourceProblem:
    frequencies: Array
    # (events, frequencies): ln S, which is NaN where there is no record, and its error σ.
    spectra: Array
    errors: Array
    # Of each event: its measured Mw or else NaN, and its weight in a resample.
    measured: Array
    weights: Array

    def misses(self, values: Values, events: Array) -> Array:
        magnitudes, own = events[:, :1], np.exp(events[:, 1:])
        misses: Array = self.spectra - ln_source_and_site(values, magnitudes, self.frequencies, own)
        return misses

    def residuals(self, values: Values, events: Array) -> Array:
        """(events, frequencies + 2), whose squares add up to the sum above."""
        columns = [
            self.misses(values, events) / self.errors,
            events[:, 1] / STRESS_SCATTER,
            (events[:, 0] - self.measured) / _MW_ERROR,
        ]
        weighted: Array = np.nan_to_num(np.column_stack(columns)) * np.sqrt(self.weights)[:, None]
        return weighted

    def solve(self, values: Values, events: Array, free: dict[str, Parameter]) -> Solution:
        """By Gauss-Newton steps, from these values."""
        best = self._at(values, events)
        for _ in range(_MOST_STEPS):
            common, own = self._step(best, free)
            for share in _SHORTENINGS:
                trial = self._at(
                    _moved(best.values, free, share * common), best.events + share * own
                )
                if trial.chi_square < best.chi_square:
                    break
            gain = best.chi_square - trial.chi_square
            best = trial if gain > 0 else best
            if gain < _SETTLED:
                break
        return best

    def _at(self, values: Values, events: Array) -> Solution:
        events = np.clip(events, (_MAGNITUDES[0], -10), (_MAGNITUDES[1], 10))
        return Solution(values, events, float(np.square(self.residuals(values, events)).sum()))

    def _step(self, at: Solution, free: dict[str, Parameter]) -> tuple[Array, Array]:
        """The steps c of the region's parameters, and e of each event's two.

        They minimise |r + C·c + E·e|². Whatever c is, an event's best e is −E⁺·(r + C·c), which
        leaves (1 − E·E⁺)·(r + C·c) to be minimised over c alone.
        """
        r = self.residuals(at.values, at.events)
        by_own = [self.residuals(at.values, at.events + x) for x in NUDGE * np.eye(2)]
        by_common = [
            self.residuals(at.values | {name: each.nudged(at.values[name])}, at.events)
            for name, each in free.items()
        ]
        slopes = (np.stack(by_own + by_common, axis=2) - r[..., None]) / NUDGE
        own, r_and_common = slopes[..., :2], np.dstack([r, slopes[..., 2:]])
        absorbed = np.linalg.solve(own.swapaxes(1, 2) @ own, own.swapaxes(1, 2) @ r_and_common)
        left = (r_and_common - own @ absorbed).reshape(-1, 1 + len(free))
        common = np.empty(0)
        if free:
            limits = [
                [each.scaled(end) - each.scaled(at.values[name]) for end in each.sought]
                for name, each in free.items()
            ]
            common = lsq_linear(left[:, 1:], -left[:, 0], np.transpose(limits), method="bvls").x
        return common, -absorbed @ np.append(1, common)

    def with_measured_errors(self, fitted: Solution, record_errors: Array) -> "SourceProblem":
        """σ² = k·(s² + `record_errors`²), where s is what the ω² shape misses besides.

        Residuals whose neighbours correlate by ρ tell as much as 1/k as many independent ones,
        with k = (1 + ρ)/(1 − ρ). So the prior's weight does not hang on the count of frequencies.
        """
        misses = self.misses(fitted.values, fitted.events)
        is_known = ~np.isnan(misses)
        squares, spare = np.nansum(misses**2), max(is_known.sum() - 2 * len(misses), 1)
        shape = max(squares / spare - np.mean(record_errors[is_known] ** 2), LEAST_SCATTER**2)
        rho = np.nansum(misses[:, 1:] * misses[:, :-1]) / max(squares, 1e-300)
        rho = float(np.clip(rho, 0, _MOST_CORRELATION))
        return replace(self, errors=np.sqrt((shape + record_errors**2) * (1 + rho) / (1 - rho)))


def _moved(values: Values, free: dict[str, Parameter], steps: Array) -> Values:
    return values | {
        name: float(np.clip(each.plain(each.scaled(values[name]) + step), *each.sought))
        for (name, each), step in zip(free.items(), steps, strict=True)
    }
