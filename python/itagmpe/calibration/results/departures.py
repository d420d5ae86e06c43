"""Says where the terms depart from the fitted model by more than chance allows."""

import math

import numpy as np

from itagmpe.arrays import Array
from itagmpe.calibration.parameters import SIGNIFICANT
from itagmpe.calibration.spectrum.peaks import predicted_fourier
from itagmpe.calibration.study import Study
from itagmpe.calibration.wording import MOST_NAMED
from itagmpe.tabular.notes import Notes, Weight, counted, listed

# Our thresholds: a factor, and ln units for each unit of magnitude.
_ODD_SHAPE = 1.3
_ODD_TREND = 0.2
# Of all amplitudes: how many more are missing among the weaker half than among the stronger.
_ODD_MISSING = 0.05


def check_departures(study: Study, notes: Notes) -> None:
    if misses := path_misses(study):
        names = listed(f"{node:g} km (×{factor:.2g})" for node, factor in misses.items())
        note = f"The distance terms differ from the model's path at {names}."
        notes.add(note, "misfit", Weight.CHANGES)
    if misses := source_misses(study):
        names = listed(f"{hertz:.3g} Hz (×{factor:.2g})" for hertz, factor in misses.items())
        note = f"On average the records differ from the model at {names}."
        notes.add(note, "misfit", Weight.CHANGES)
    _sources(study, notes)
    _weakest_missing(study, notes)


def _departing(places: Array, means: Array, errors: Array) -> dict[float, float]:
    is_off = np.abs(means) > np.maximum(math.log(_ODD_SHAPE), SIGNIFICANT * errors)
    return dict(zip(places[is_off].tolist(), np.exp(means[is_off]).tolist(), strict=True))


def source_misses(study: Study) -> dict[float, float]:
    """The source terms over the model's, at the frequencies where they depart from it."""
    residuals = study.sources.residuals
    errors = np.nanstd(residuals, axis=0) / np.sqrt((~np.isnan(residuals)).sum(axis=0))
    return _departing(study.data.frequencies, np.nanmean(residuals, axis=0), errors)


def path_misses(study: Study) -> dict[float, float]:
    """The distance terms over the model's, at the nodes where they depart from it."""
    counts, nodes = study.inversion.node_records(), study.inversion.scheme.nodes
    misses = study.terms.path - study.grids.path(study.values)
    misses -= np.average(misses, axis=0, weights=counts)
    totals = np.maximum(counts.sum(axis=1), 1e-9)
    means = (misses * counts).sum(axis=1) / totals
    # Neighbouring nodes share their records, which about doubles a node's variance.
    errors = study.scatter.records * np.sqrt(2 * study.scatter.record_repetition / totals)
    return _departing(nodes, means, errors)


def _weakest_missing(study: Study, notes: Notes) -> None:
    """Where noise or rounding hides the weak amplitudes, those that remain are too strong."""
    data = study.data
    expected, is_missing = predicted_fourier(data, study.values), ~data.present
    # Against the same frequency, so that a sensor's narrower band does not count.
    is_weak = expected < np.median(expected, axis=0)
    excess = (is_missing & is_weak).sum() - (is_missing & ~is_weak).sum()
    if excess > _ODD_MISSING * is_missing.size:
        notes.add(
            f"{100 * is_missing.mean():.0f} % of the records' amplitudes are missing, mostly the "
            "weakest, as when noise or rounding hides them. Those that remain of small and distant "
            "events are then too strong, which lowers the stress drop and the predictions for "
            "large events. Compare with a fit that leaves the smallest events out.",
            "noise",
            Weight.CHANGES,
        )


def _trend(magnitudes: Array, residuals: Array) -> float:
    """The slope of the events' mean residuals on magnitude, or 0 if chance could give it."""
    known = ~np.isnan(residuals).all(axis=1)
    if known.sum() < 5 or np.ptp(magnitudes[known]) < 0.1:
        return 0.0
    line, covariance = np.polyfit(magnitudes[known], np.nanmean(residuals[known], 1), 1, cov=True)
    return float(line[0]) if line[0] ** 2 > SIGNIFICANT**2 * covariance[0, 0] else 0.0


def _third(study: Study) -> int:
    return max(1, len(study.data.frequencies) // 3)


def moments_are_tilted(study: Study) -> bool:
    lowest = study.sources.residuals[:, : _third(study)]
    return abs(_trend(study.data.magnitudes, lowest)) > _ODD_TREND


def _sources(study: Study, notes: Notes) -> None:
    data, residuals = study.data, study.sources.residuals
    third = _third(study)
    at_low = "the magnitudes may not be Mw"
    if study.is_fitted.any():
        at_low = "noise may raise the small events, or a measured Mw may be wrong"
    for band, columns, cause in (
        ("lowest", slice(third), at_low),
        ("highest", slice(-third, None), "stress drop may change with magnitude"),
    ):
        if abs(slope := _trend(data.magnitudes, residuals[:, columns])) > _ODD_TREND:
            notes.add(
                f"At the {band} frequencies, the source terms over the model's change by a factor "
                f"of {math.exp(slope):.2f} for each unit of magnitude: {cause}. Predictions for "
                f"large events are likely too {'low' if slope > 0 else 'high'}.",
                "misfit",
                Weight.CHANGES,
            )
    unresolved = data.event_ids[~study.sources.is_resolved]
    if len(unresolved):
        notes.add(
            f"For {counted(len(unresolved), 'event')} the corner frequency is beyond the usable "
            f"band, so the event's own stress drop is not resolved: "
            f"{listed(unresolved, MOST_NAMED)}.",
            "corners",
        )
