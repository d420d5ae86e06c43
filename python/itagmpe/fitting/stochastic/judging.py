"""The verdict on a fit of the stochastic form. The thresholds are ours."""

from collections.abc import Iterator

import numpy as np

from itagmpe.calibration.estimates import UNRESOLVED
from itagmpe.calibration.ita10 import against_ita10
from itagmpe.calibration.verdict import (
    Doubt,
    Verdict,
    ita10_doubts,
    parameter_doubts,
    reach_doubts,
)
from itagmpe.fitting.stochastic.observations import ln_medians
from itagmpe.fitting.stochastic.study import Study
from itagmpe.fitting.stochastic.unknowns import LARGE, STRESS_MAGNITUDES
from itagmpe.flatfiles.flatfile import Flatfile
from itagmpe.measures import PGA, PGV, spectral
from itagmpe.tabular.notes import counted, listed

# Of a measure's mean residual: factors of 1.5 and of 5.
_NOTABLE_BIAS, _UNFIT_BIAS = 0.4, 1.6
# The stress drop of large events is fitted apart, so it takes events of about this size.
_LARGE_EVENT = 5.5


def verdict_on(done: Study, records: Flatfile) -> Verdict:
    table = against_ita10(done.options())
    doubts = (
        *parameter_doubts(done.estimates),
        *_reach(done),
        *ita10_doubts(table),
        *_inputs(done, records),
        *_misfit(done),
        *_behaviour(done),
    )
    return Verdict(doubts, table)


def _reach(done: Study) -> Iterator[Doubt]:
    data = done.problem.data
    largest, has_prior = float(data.magnitude.max()), done.request.prior.narrowing > 1
    yield from reach_doubts(largest, data.events)
    if largest < _LARGE_EVENT and LARGE in done.problem.free and not has_prior:
        yield Doubt(
            f"The data end at magnitude {largest:g}, so {LARGE} is extrapolated.",
            "give --prior, or hold stress_drop with --fix",
        )
    elif set(STRESS_MAGNITUDES) <= set(done.estimates.having(UNRESOLVED)) and not has_prior:
        yield Doubt("The stress drop is not resolved, and rests on our prior.", "add records")


def _inputs(done: Study, records: Flatfile) -> Iterator[Doubt]:
    if count := int(records.is_not_mw()[done.problem.data.rows].sum()):
        yield Doubt(
            f"The magnitude of {counted(count, 'record')} is not Mw, but is taken as Mw: the "
            "stress drop absorbs the difference.",
            "give Mw, which calibrate can fit to the records' spectra",
        )
    if word := done.request.prior.verdict:
        yield Doubt(f"The fit is drawn towards a prior whose own verdict is {word}.")


def _misfit(done: Study) -> Iterator[Doubt]:
    if not done.best.has_settled:
        yield Doubt("The fit did not settle.", "hold a parameter with --fix")
    means = np.nanmean(done.best.residuals, axis=1)
    biases = zip(done.problem.data.measures, means, strict=True)
    if far := [f"{np.exp(y):.2g} for {x}" for x, y in biases if abs(y) > _NOTABLE_BIAS]:
        yield Doubt(
            f"The form fits poorly: the mean of recorded over predicted is {listed(far, 4)}.",
            "check the units and what is held, or fit fewer measures (--imts)",
            is_fatal=np.abs(means).max() > _UNFIT_BIAS,
        )


def _behaviour(done: Study) -> Iterator[Doubt]:
    magnitude, distance = np.meshgrid(np.linspace(4, 7.5, 8), np.linspace(0, 300**0.5, 25) ** 2)
    measures = [PGA, PGV, *map(spectral, (0.1, 1, 3))]
    mean = ln_medians(done.options(), measures, magnitude.ravel(), distance.ravel())
    grid = mean.reshape(len(measures), *magnitude.shape)
    if np.diff(grid, axis=1).max() > 1e-6:
        remedy = "hold spreading_far at 0 or less"
        yield Doubt("The model rises with distance somewhere within 300 km.", remedy)
    if np.diff(grid, axis=2).min() < 0:
        remedy = "hold stress_drop with --fix"
        yield Doubt("The model falls with magnitude somewhere from 4 to 7.5.", remedy)
