"""The verdict on a calibration. The thresholds are ours."""

import math
from collections.abc import Iterator

import numpy as np

from itagmpe.calibration.ita10 import against_ita10
from itagmpe.calibration.parameters import AMPLIFICATION, LEVEL, SIGNIFICANT, SLOPE, model_options
from itagmpe.calibration.results import departures
from itagmpe.calibration.results.curves import pga_ratio
from itagmpe.calibration.spectrum import tradeoffs
from itagmpe.calibration.study import Study
from itagmpe.calibration.verdict import (
    Doubt,
    Verdict,
    ita10_doubts,
    parameter_doubts,
    reach_doubts,
)
from itagmpe.calibration.wording import short
from itagmpe.tabular.notes import counted

# Factors: on the level of the spectra, on the terms against the model, and on the PGA of Mw 6.
ODD_LEVEL, _UNFIT_LEVEL = 1.4, 5.0
_ODD_MISS, _UNFIT_MISS = 1.5, 5.0
_ODD_PGA = 1.2
# Of an amplification that is fitted to measured moments, which real sites do have.
_ODD_AMPLIFICATION = 3.5
# Of ln stress drop among the resamples; and in units of magnitude.
_VAGUE_STRESS_DROP = 0.5
_ODD_SHIFT, _VAGUE_MW = 0.5, 0.2
_TRUE_MW = "give a measured Mw for some events"


def verdict_on(study: Study) -> Verdict:
    table = against_ita10(model_options(study.values))
    magnitudes, given = study.data.magnitudes, study.given_magnitudes
    stated = f" (the given magnitudes are {given.min():g} to {given.max():g})"
    doubts = (
        *_quantity(study),
        *parameter_doubts(study.estimates),
        *reach_doubts(magnitudes.max(), len(magnitudes), stated if study.is_fitted.any() else ""),
        *ita10_doubts(table),
        *_magnitudes(study),
        *_level(study),
        *_misfit(study),
        *_stress_drop(study),
    )
    return Verdict(doubts, table)


def unexplained_level(study: Study) -> float:
    """The factor on the spectra that a refit finds, or 1 if chance could give it."""
    for loose in study.refits(tradeoffs.FREE_LEVEL):
        if study.fit.chi_square - loose.chi_square > SIGNIFICANT**2:
            return float(loose.values[LEVEL])
    return 1.0


def mw_deviation(study: Study) -> float:
    """The median among the fitted events; NaN if there is none, or no resample."""
    deviations = study.mw_deviations[study.is_fitted]
    return float(np.median(deviations)) if len(deviations) else math.nan


def _quantity(study: Study) -> Iterator[Doubt]:
    name, chi_square = min(study.other_quantities.items(), key=lambda pair: pair[1])
    if min(each.fit.chi_square for each in study.alternatives) - chi_square > SIGNIFICANT**2:
        factor = "2πf" if name == "velocity" else "(2πf)²"
        yield Doubt(
            f"The amplitudes fit better as spectra of {name} than of acceleration.",
            f"if that is what they are, multiply them by {factor}",
            is_fatal=True,
        )


def _magnitudes(study: Study) -> Iterator[Doubt]:
    data = study.data
    if (deviation := mw_deviation(study)) > _VAGUE_MW:
        reason = f"The fitted Mw are poorly resolved: resamples move them by {deviation:.1f}."
        yield Doubt(reason, f"{_TRUE_MW}, or hold spreading_near with --fix")
    if count := int((data.is_not_mw & ~study.is_fitted).sum()):
        yield Doubt(
            f"The magnitudes of {counted(count, 'event')} of {len(data.event_ids)} are not Mw, but "
            "are taken as Mw.",
            "let their moments be fitted, without --moments given",
        )
    elif study.is_fitted.all():
        shift = float((data.magnitudes - study.given_magnitudes).mean())
        if abs(shift) > _ODD_SHIFT:
            yield Doubt(
                f"The fitted Mw lie {abs(shift):.1f} {'above' if shift > 0 else 'below'} the given "
                "magnitudes on average, and no measured Mw says which is right.",
                _TRUE_MW,
            )
    elif not study.is_fitted.any() and departures.moments_are_tilted(study):
        yield Doubt(
            "The spectra do not grow with the magnitudes as they would with Mw.",
            "state mag_type, or give --moments fitted",
        )


def _level(study: Study) -> Iterator[Doubt]:
    level = unexplained_level(study)
    if (factor := max(level, 1 / level)) > ODD_LEVEL:
        yield Doubt(
            f"The spectra are {short(level, 2)} times what the magnitudes give, and the model is "
            "bent to meet them.",
            "check the units and mag_type, or hold the level with --fix amplification",
            is_fatal=factor > _UNFIT_LEVEL,
        )
    level = study.values[AMPLIFICATION] if AMPLIFICATION in study.fit.free else 1.0
    if (factor := max(level, 1 / level)) > _ODD_AMPLIFICATION:
        yield Doubt(
            f"The spectra are {short(level, 2)} times what the measured Mw give, and the model "
            "takes that as an amplification of every site.",
            "check the units and mag_type, or hold the level with --fix amplification",
            is_fatal=factor > _UNFIT_LEVEL,
        )


def _misfit(study: Study) -> Iterator[Doubt]:
    for what, unit, misses, remedy in (
        ("distance", "km", departures.path_misses(study), "add records, or hold the path (--fix)"),
        ("source", "Hz", departures.source_misses(study), "narrow --frequencies LOW:HIGH"),
    ):
        worst = max(misses, key=lambda place: abs(math.log(misses[place])), default=None)
        if worst is not None and (factor := max(misses[worst], 1 / misses[worst])) > _ODD_MISS:
            yield Doubt(
                f"The model fits the {what} terms poorly: at {worst:g} {unit} they are "
                f"{short(misses[worst], 2)} times its own.",
                remedy,
                is_fatal=what == "source" and factor > _UNFIT_MISS,
            )


def _stress_drop(study: Study) -> Iterator[Doubt]:
    if study.estimates.deviation("stress_drop") > _VAGUE_STRESS_DROP:
        low, high = study.estimates.draws["stress_drop"].quantile([0.05, 0.95])
        yield Doubt(
            f"The stress drop is poorly resolved: resamples give {short(low, 2)} to "
            f"{short(high, 2)} MPa.",
            "hold kappa with --fix, if it is known",
        )
    for scaled in study.refits(tradeoffs.SCALING):
        plain = study.refits(tradeoffs.FREE_LEVEL)[0] if LEVEL in scaled.free else study.fit
        ratio = pga_ratio(study, scaled.values) / pga_ratio(study, plain.values)
        is_sure = plain.chi_square - scaled.chi_square > SIGNIFICANT**2
        if is_sure and max(ratio, 1 / ratio) > _ODD_PGA:
            yield Doubt(
                "The model has one stress drop, but in these data it changes by a factor of "
                f"{short(math.exp(scaled.values[SLOPE]), 2)} for each unit of magnitude. If that "
                f"goes on, the PGA of Mw 6 is {short(ratio, 2)} times the model's.",
                "fit strong-motion records too (fit --form stochastic --prior)",
            )
