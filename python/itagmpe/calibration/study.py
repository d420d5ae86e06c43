"""A whole calibration: the regression, the fit, and their uncertainties."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from itagmpe.arrays import Array
from itagmpe.calibration import estimates
from itagmpe.calibration.amplitudes.data import Amplitudes
from itagmpe.calibration.estimates import Estimates, resample_counts
from itagmpe.calibration.parameters import PARAMETERS, Values
from itagmpe.calibration.settings import FITTED_MOMENTS, GIVEN_MOMENTS, WEAK_MOTION, Settings
from itagmpe.calibration.spectrum import level, peaks
from itagmpe.calibration.spectrum.event_corners import Sources, fit_sources
from itagmpe.calibration.spectrum.misfit import Grids, Scatter, measure_scatter
from itagmpe.calibration.spectrum.moment_fit import MomentFitter
from itagmpe.calibration.spectrum.resolution import path_assumptions, plausible_fit
from itagmpe.calibration.spectrum.spectral_fit import Fit, Fitter
from itagmpe.calibration.spectrum.tradeoffs import (
    FREE_LEVEL,
    Alternative,
    alternatives,
    other_quantities,
)
from itagmpe.calibration.terms.inversion import Inversion, Terms
from itagmpe.calibration.terms.preparation import prepared
from itagmpe.tabular.notes import Notes
from itagmpe.tabular.progress import progress

# An event that a resample omits keeps this weight, so that no station or node is cut off.
_WEIGHT_OF_OMITTED = 1e-3


@dataclass(frozen=True, kw_only=True)
class Study:
    settings: Settings
    held: Values
    # Its data have the Mw that the model takes, which are fitted for the events `is_fitted`.
    inversion: Inversion
    given_magnitudes: Array
    is_fitted: Array
    grids: Grids
    terms: Terms
    residuals: Array
    scatter: Scatter
    fit: Fit
    # With the path duration, where that is fitted.
    estimates: Estimates
    # The terms' standard deviations among the resamples.
    site_deviations: Array
    path_deviations: Array
    # That of the fitted Mw: the part that the path, κ and the level give them. 0 for a given Mw.
    mw_deviations: Array
    alternatives: list[Alternative]
    other_quantities: dict[str, float]
    sources: Sources
    durations: Array
    peaks: peaks.PeakTerms | None

    @property
    def data(self) -> Amplitudes:
        return self.inversion.data

    @property
    def values(self) -> Values:
        return self.estimates.values

    @property
    def fitted(self) -> tuple[str, ...]:
        return tuple(self.estimates.draws)

    @property
    def reference_distance(self) -> float:
        return float(self.inversion.scheme.nodes[self.inversion.scheme.reference])

    def refits(self, kind: str) -> list[Fit]:
        return [each.fit for each in self.alternatives if each.kind == kind]


def study(amplitudes: Amplitudes, settings: Settings, fixed: Values, notes: Notes) -> Study:
    inversion = prepared(amplitudes, settings, notes)
    given, fourier = inversion.data, inversion.data.logarithm()
    terms = inversion.solve(fourier)
    scatter = measure_scatter(inversion, fourier, terms)
    is_fitted = _lacks_moment(given, settings)
    level.check_amplitudes(given, fixed)
    fitter = _fitter(Grids(inversion), scatter, is_fitted, fixed)
    assumed, may_hinge = path_assumptions(inversion, terms, scatter, fixed, notes)
    misfit = fitter.misfit(terms)
    fit = plausible_fit(fitter, misfit, assumed | fixed, may_hinge, notes)

    uses_peaks = settings.method == WEAK_MOTION and peaks.has_peaks(given)
    target = None
    if uses_peaks:
        target = peaks.with_peaks(given.with_magnitudes(fit.magnitudes), fit.values)
        misfit = fitter.misfit(inversion.solve(target))
        fit = fitter.repeat(misfit, fit.values, fit.free)
    inversion = inversion.with_magnitudes(fit.magnitudes)
    data, grids = inversion.data, Grids(inversion)
    level.check_moments(given.magnitudes[is_fitted], data.magnitudes[is_fitted], fit)
    refits = alternatives(fitter, misfit, fit)
    level.check_freed(fit, [each.fit for each in refits if each.kind == FREE_LEVEL])

    durations = peaks.record_durations(data)
    is_timed = "path_duration" not in fixed and not np.isnan(durations).all()

    def completed(values: Values, weights: Array) -> Values:
        if not is_timed:
            return values
        return values | {"path_duration": peaks.duration_slope(data, durations, values, weights)}

    draws, site, path = [], _Spread(terms.site), _Spread(terms.path)
    magnitudes = _Spread(data.magnitudes)
    random, count = np.random.default_rng(settings.seed), len(data.event_ids)
    for _ in progress(range(settings.bootstrap), "Resampling events"):
        weights = np.maximum(resample_counts(random, count), _WEIGHT_OF_OMITTED)
        again = inversion.solve(fourier, weights)
        site.add(again.site)
        path.add(again.path)
        again = again if target is None else inversion.solve(target, weights)
        refit = fitter.repeat(fitter.misfit(again, weights), fit.values, fit.free)
        magnitudes.add(data.with_magnitudes(refit.magnitudes).magnitudes)
        draws.append(completed(refit.values, weights))

    values = completed(fit.values, np.ones(count))
    fitted = [*fit.free, "path_duration"] if is_timed else list(fit.free)
    return Study(
        settings=settings,
        held=fixed,
        inversion=inversion,
        given_magnitudes=given.magnitudes,
        is_fitted=is_fitted,
        grids=grids,
        terms=terms,
        residuals=inversion.residuals(fourier, terms),
        scatter=scatter,
        fit=fit,
        estimates=Estimates(
            parameters=PARAMETERS,
            values=values,
            status={name: _status(name, fit, fixed, fitted) for name in PARAMETERS},
            draws=pd.DataFrame(draws, columns=fitted, dtype=float),
        ),
        site_deviations=site.deviation(),
        path_deviations=path.deviation(),
        mw_deviations=magnitudes.deviation(),
        alternatives=refits,
        other_quantities=other_quantities(fitter, misfit, fit),
        sources=fit_sources(grids, terms, values),
        durations=durations,
        peaks=peaks.peak_terms(inversion, values) if uses_peaks else None,
    )


def _lacks_moment(data: Amplitudes, settings: Settings) -> Array:
    """Of each event: whether its moment is to be fitted."""
    if settings.moments in (FITTED_MOMENTS, GIVEN_MOMENTS):
        return np.full(len(data.event_ids), settings.moments == FITTED_MOMENTS)
    return data.is_not_mw


def _fitter(grids: Grids, scatter: Scatter, is_fitted: Array, fixed: Values) -> Fitter:
    if is_fitted.any():
        return MomentFitter(grids, scatter, ~is_fitted, fixed)
    is_not_mw = grids.inversion.data.is_not_mw
    return Fitter(grids, scatter, trusts_moments=2 * is_not_mw.sum() < len(is_not_mw))


def _status(name: str, fit: Fit, fixed: Values, fitted: list[str]) -> str:
    if name in fixed:
        return estimates.FIXED
    if name in fitted:
        return estimates.AT_LIMIT if name in fit.at_limit else estimates.FITTED
    return estimates.ASSUMED if name in fit.values else estimates.NO_HINGE


class _Spread:
    """The root mean square about a centre, without keeping the draws."""

    def __init__(self, centre: Array) -> None:
        self.centre, self.squares, self.count = centre, np.zeros_like(centre), 0

    def add(self, draw: Array) -> None:
        self.squares += (draw - self.centre) ** 2
        self.count += 1

    def deviation(self) -> Array:
        return np.sqrt(self.squares / (self.count or math.nan))
