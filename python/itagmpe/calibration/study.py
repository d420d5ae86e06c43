"""A whole calibration: the regression, the fit, and their uncertainties."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from itagmpe.arrays import Array
from itagmpe.calibration.amplitudes.data import Amplitudes
from itagmpe.calibration.parameters import HINGE, Values, usual_values
from itagmpe.calibration.settings import WEAK_MOTION, Settings
from itagmpe.calibration.spectrum import peaks
from itagmpe.calibration.spectrum.event_corners import Sources, fit_sources
from itagmpe.calibration.spectrum.misfit import Grids, Misfit, Scatter, measure_scatter
from itagmpe.calibration.spectrum.resolution import path_assumptions, plausible_fit
from itagmpe.calibration.spectrum.spectral_fit import Fit, Fitter
from itagmpe.calibration.spectrum.tradeoffs import Alternative, alternatives, other_quantities
from itagmpe.calibration.terms.inversion import Inversion, Terms
from itagmpe.calibration.terms.preparation import prepared
from itagmpe.tabular.notes import Notes
from itagmpe.tabular.progress import progress

# An event that a resample omits keeps this weight, so that no station or node is cut off.
_WEIGHT_OF_OMITTED = 1e-3
# Past this factor between the amplitudes and the model, a unit is wrong.
_WILDEST_LEVEL = 30.0


class Resamples(NamedTuple):
    """A row per resample of the fitted parameters, and the terms' standard deviations."""

    parameters: pd.DataFrame
    site: Array
    path: Array


@dataclass(frozen=True)
class Study:
    settings: Settings
    inversion: Inversion
    grids: Grids
    terms: Terms
    residuals: Array
    scatter: Scatter
    fit: Fit
    # With the path duration, where that is fitted.
    values: Values
    fitted: tuple[str, ...]
    resamples: Resamples
    alternatives: list[Alternative]
    other_quantities: dict[str, float]
    sources: Sources
    durations: Array
    peaks: peaks.PeakTerms | None

    @property
    def data(self) -> Amplitudes:
        return self.inversion.data

    @property
    def reference_distance(self) -> float:
        return float(self.inversion.scheme.nodes[self.inversion.scheme.reference])

    def refits(self, kind: str) -> list[Fit]:
        return [each.fit for each in self.alternatives if each.kind == kind]

    def stress_drop_deviation(self) -> float:
        """Of its logarithm; NaN where it was held or nothing was resampled."""
        draws = self.resamples.parameters
        return float(np.log(draws["stress_drop"]).std()) if "stress_drop" in draws else math.nan


def study(amplitudes: Amplitudes, settings: Settings, notes: Notes) -> Study:
    inversion = prepared(amplitudes, settings, notes)
    data, grids = inversion.data, Grids(inversion)
    fourier = data.logarithm()
    terms = inversion.solve(fourier)
    scatter = measure_scatter(inversion, fourier, terms)
    trusts_moments = 2 * data.is_not_mw.sum() < len(data.event_ids)
    misfit, fitter = Misfit(grids, terms, scatter), Fitter(data.distances, trusts_moments)
    _check_level(data, settings.held)
    assumed, may_hinge = path_assumptions(inversion, terms, scatter, settings.held, notes)
    held = assumed | settings.held
    fit = plausible_fit(fitter, misfit, held, may_hinge, notes)

    uses_peaks = settings.method == WEAK_MOTION and peaks.has_peaks(data)
    target = peaks.with_peaks(data, fit.values) if uses_peaks else None
    if target is not None:
        misfit = Misfit(grids, inversion.solve(target), scatter)
        fit = fitter.repeat(misfit, fit.values, fit.free)

    durations = peaks.record_durations(data)
    is_timed = "path_duration" not in held and not np.isnan(durations).all()

    def completed(values: Values, weights: Array) -> Values:
        if not is_timed:
            return values
        return values | {"path_duration": peaks.duration_slope(data, durations, values, weights)}

    fitted = (*fit.free, *["path_duration"] * is_timed)
    draws, site, path = [], _Spread(terms.site), _Spread(terms.path)
    random, count = np.random.default_rng(settings.seed), len(data.event_ids)
    for _ in progress(range(settings.bootstrap), "Resampling events"):
        weights = np.bincount(random.integers(count, size=count), minlength=count)
        weights = np.maximum(weights, _WEIGHT_OF_OMITTED)
        again = inversion.solve(fourier, weights)
        site.add(again.site)
        path.add(again.path)
        again = again if target is None else inversion.solve(target, weights)
        refit = fitter.repeat(Misfit(grids, again, scatter, weights), fit.values, fit.free)
        draws.append(completed(refit.values, weights))

    values = completed(fit.values, np.ones(count))
    return Study(
        settings,
        inversion,
        grids,
        terms,
        inversion.residuals(fourier, terms),
        scatter,
        fit,
        values,
        fitted,
        Resamples(
            pd.DataFrame(draws, columns=fitted, dtype=float), site.deviation(), path.deviation()
        ),
        alternatives(fitter, misfit, fit),
        other_quantities(fitter, misfit, fit),
        fit_sources(grids, terms, values),
        durations,
        peaks.peak_terms(inversion, values) if uses_peaks else None,
    )


class _Spread:
    """The root mean square about a centre, without keeping the draws."""

    def __init__(self, centre: Array) -> None:
        self.centre, self.squares, self.count = centre, np.zeros_like(centre), 0

    def add(self, draw: Array) -> None:
        self.squares += (draw - self.centre) ** 2
        self.count += 1

    def deviation(self) -> Array:
        return np.sqrt(self.squares / (self.count or math.nan))


def _check_level(data: Amplitudes, held: Values) -> None:
    """Near and at low frequencies, which depend least on what is yet to be fitted."""
    values = usual_values() | {name: value for name, value in held.items() if name not in HINGE}
    ratios = data.logarithm() - peaks.predicted_fourier(data, values)
    ratios = ratios[data.distances <= np.percentile(data.distances, 30)]
    ratios = ratios[:, ~np.isnan(ratios).all(axis=0)][:, :3]
    if abs(level := float(np.nanmedian(ratios))) > math.log(_WILDEST_LEVEL):
        raise ValueError(
            f"the amplitudes are {math.exp(min(level, 700)):.3g} times those usual for their "
            "magnitudes and distances. They must be of acceleration, in m/s, or the header must "
            "give the unit, as in 'fourier (cm/s)'; rhypo must be in km, and frequency in Hz. If "
            "the level is real, hold it with --fix amplification=FACTOR"
        )
