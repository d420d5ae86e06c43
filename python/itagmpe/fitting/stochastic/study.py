"""The whole fit: the best parameters, resamples of the events, and refits that show trade-offs."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from itagmpe.calibration import estimates
from itagmpe.calibration.estimates import Estimates, resample_counts
from itagmpe.calibration.parameters import Values
from itagmpe.calibration.spectrum import tradeoffs
from itagmpe.fitting.refit import span
from itagmpe.fitting.stochastic.observations import observations, usual_distance, usual_measures
from itagmpe.fitting.stochastic.solver import Problem, Solution, Tangent, holding, solve
from itagmpe.fitting.stochastic.unknowns import (
    PARAMETERS,
    STRESS_MAGNITUDES,
    WIDTHS,
    Prior,
    model_options,
)
from itagmpe.flatfiles.flatfile import Flatfile
from itagmpe.measures import Measure
from itagmpe.models.stochastic.deviations import PEAK_PERIODS
from itagmpe.models.stochastic.parameters_file import rounded
from itagmpe.models.stochastic.site_classes import SCALE, TABLE
from itagmpe.tabular.notes import Weight
from itagmpe.tabular.progress import progress

_RESAMPLE_STEPS = 10
# With this many records and events, a resample lies near enough the best fit to keep its
# derivatives, which saves nine tenths of the work.
_MANY_RECORDS, _MANY_EVENTS = 1000, 30
_SPREADING_STEP = 0.15
# A parameter is not resolved if its standard error is above this share of the prior's alone.
_VAGUE = 0.7


class Request(NamedTuple):
    """What is None is chosen to suit the flatfile."""

    measures: Sequence[Measure] | None
    component: str | None
    distance: str | None
    held: Values
    prior: Prior
    bootstrap: int
    seed: int


class Study(NamedTuple):
    request: Request
    problem: Problem
    best: Solution
    estimates: Estimates

    def options(self) -> dict[str, Any]:
        """What parameters.toml holds."""
        data = self.problem.data
        options = model_options(self.best.values, self.problem.options)
        options["component"] = data.component
        options["magnitude_range"] = span(data.magnitude, 100)
        options["distance_range"] = span(data.distance, 10)
        for name, values in self.best.scatter._asdict().items():
            pairs = zip(data.measures, values, strict=True)
            rows = [(PEAK_PERIODS.get(x, x.period), y) for x, y in pairs if x.kind != "IA"]
            options[name] = sorted(rows) or None
        return {key: rounded(value) for key, value in options.items() if value is not None}


def study(records: Flatfile, request: Request) -> Study:
    problem = _problem(records, request)
    best = solve(problem, request.prior.values | request.held)
    status = {
        name: estimates.FIXED if name in request.held else estimates.ASSUMED
        for name in PARAMETERS
        if name != SCALE or TABLE in problem.options or name in request.held
    }
    draws = pd.DataFrame()
    if problem.free:
        tangent = Tangent(problem, best)
        resamples = _resamples(tangent, best, request)
        draws = pd.DataFrame(resamples, columns=list(problem.free), dtype=float)
        status |= _status_of_free(tangent, best)
    found = Estimates(parameters=PARAMETERS, values=best.values, status=status, draws=draws)
    return Study(request, problem, best, found)


def _status_of_free(tangent: Tangent, best: Solution) -> dict[str, str]:
    with_data, without = (np.linalg.inv(tangent.information(x)).diagonal() for x in (1.0, 0.0))
    status = {}
    for name, share in zip(tangent.problem.free, np.sqrt(with_data / without), strict=True):
        status[name] = estimates.UNRESOLVED if share > _VAGUE else estimates.FITTED
        if np.isclose(best.values[name], PARAMETERS[name].sought, rtol=1e-3, atol=1e-6).any():
            status[name] = estimates.AT_LIMIT
    return status


def _problem(records: Flatfile, request: Request) -> Problem:
    held, options = request.held, dict(request.prior.options)
    options["distance"] = request.distance or options.get("distance") or usual_distance(records)
    by_vs30 = held.get(SCALE) != 0 and (SCALE in held or np.isfinite(records["vs30"]).any())
    table = options.pop(TABLE, "ita10")
    if by_vs30:
        options[TABLE] = table
    elif SCALE not in held:
        note = "The flatfile has no Vs30, so the model is for its average site."
        records.notes.add(note, "site", Weight.CHANGES)
    measures = request.measures or usual_measures(records, request.component)
    data = observations(records, measures, request.component, options["distance"], bool(by_vs30))
    free = [name for name in WIDTHS if name not in held and (by_vs30 or name != SCALE)]
    return Problem(data, request.prior, free, options)


def _resamples(tangent: Tangent, best: Solution, request: Request) -> Iterator[Values]:
    """The prior is redrawn too, or what the data do not resolve would seem certain."""
    random, data = np.random.default_rng(request.seed), tangent.problem.data
    stays_near = len(data.rows) >= _MANY_RECORDS and data.events >= _MANY_EVENTS
    for _ in progress(range(request.bootstrap), "Resampling"):
        counts = resample_counts(random, data.events)
        pull, solution = random.standard_normal(len(tangent.problem.free)), best
        for _ in range(_RESAMPLE_STEPS):
            is_valid = stays_near or solution is best
            local = tangent if is_valid else Tangent(tangent.problem, solution)
            solution = local.step(solution, counts[data.event], pull)
            if solution.has_settled:
                break
        yield solution.values


def alternatives(done: Study) -> Iterator[tuple[str, Problem, Solution]]:
    """Refits with one quantity held elsewhere, after the best fit itself."""
    problem, best = done.problem, done.best
    yield tradeoffs.BEST, problem, best
    cases: list[tuple[str, Problem, Values]] = []
    for kind, name, step in (
        (tradeoffs.SPREADING, "spreading_near", _SPREADING_STEP),
        (tradeoffs.KAPPA, "kappa", tradeoffs.KAPPA_STEP),
    ):
        for value in np.clip(
            best.values[name] + np.array([-step, step]), *PARAMETERS[name].allowed
        ):
            cases.append((kind, holding(problem, name), {name: float(value)}))
    # A change of moment is no reason to change the path.
    source = holding(problem, *WIDTHS.keys() - {*STRESS_MAGNITUDES, "kappa"})
    for shift in (-tradeoffs.MAGNITUDE_STEP, tradeoffs.MAGNITUDE_STEP):
        cases.append((tradeoffs.MOMENT, replace(source, magnitude_shift=shift), {}))
    for kind, changed, held in progress(cases, "Trade-offs"):
        yield kind, changed, solve(changed, best.values | held, best.scatter)
