"""The random-effects regression of Bindi et al. 2011, with its constraints."""

import math
from collections.abc import Mapping

import numpy as np

from itagmpe.comparison.random_effects import Estimate, can_split, fit_random_intercept
from itagmpe.fitting import design
from itagmpe.fitting.design import MORE_DISTANCES, MORE_EVENTS
from itagmpe.fitting.sample import Fit, Sample, Unconstrained
from itagmpe.models.bindi_2011 import FORM_COLUMNS, BindiEtAl2011Horizontal
from itagmpe.models.fitted import unsupported_bend
from itagmpe.models.model import Array
from itagmpe.models.regression import LN_10
from itagmpe.models.sites import UNKNOWN_MECHANISM
from itagmpe.models.table import Row

FORM = BindiEtAl2011Horizontal.form
SITES = ("sA", "sB", "sC", "sD", "sE")
FAULTS = ("f1", "f2", "f3")
FIXABLE = (*FORM_COLUMNS, *SITES[1:], *FAULTS)
# Our limits on standard errors: about the size of the largest published coefficients.
_LIMITS = {
    "b2": (0.5, MORE_EVENTS),
    "b1": (2.0, MORE_EVENTS),
    "c2": (0.5, MORE_EVENTS),
    "c1": (1.5, MORE_DISTANCES),
    "c3": (0.02, MORE_DISTANCES),
}
_LARGEST_BEND = 1.0


class _Terms:
    """The site and fault terms. The stiffest class present is 0; the fault terms add up to 0."""

    def __init__(self, sample: Sample, fixed: Row) -> None:
        sites = {name: sample.site == i for i, name in enumerate(SITES)}
        faults = {name: sample.mechanism == i for i, name in enumerate(FAULTS)}
        self.known = dict(fixed)
        self.offset = sum(fixed[x] * rows for x, rows in (sites | faults).items() if x in fixed)
        present = [name for name, rows in sites.items() if rows.any()]
        self.free = {name: 1.0 * sites[name] for name in present if name not in fixed}
        if "sA" in present or (len(self.free) == len(present) and "e1" not in fixed):
            self.known[present[0]] = 0.0
            del self.free[present[0]]
        open_faults = [name for name, rows in faults.items() if rows.any() and name not in fixed]
        held = sum(fixed.get(name, 0.0) for name in FAULTS)
        self.last = open_faults[-1] if open_faults else None
        if self.last:
            self.offset = self.offset - held * faults[self.last]
            self.free |= {x: 1.0 * faults[x] - faults[self.last] for x in open_faults[:-1]}
        has_all = all(name in fixed or name in open_faults for name in FAULTS)
        if has_all or (sample.mechanism == UNKNOWN_MECHANISM).any():
            self.known["f4"] = 0.0

    def row(self, estimated: Row) -> dict[str, float]:
        values = self.known | dict(estimated)
        if self.last:
            values[self.last] = -sum(values.get(name, 0.0) for name in FAULTS) + 0.0
        return {name: values.get(name, math.nan) for name in (*FORM_COLUMNS, *SITES, *FAULTS, "f4")}


def fit(sample: Sample, fixed: Row, start: Row | None = None) -> Fit:
    """Given the `start` of a bootstrap replicate, it returns the coefficients alone."""
    terms = _Terms(sample, fixed)
    response = sample.motion / LN_10 - terms.offset

    def problem(h: float) -> tuple[dict[str, Array], Array]:
        columns = design.columns_of(FORM, FORM_COLUMNS, {"h": h}, sample)
        held = sum(fixed[name] * x for name, x in columns.items() if name in fixed)
        free = {name: x / LN_10 for name, x in columns.items() if name not in fixed}
        return free | terms.free, response - held / LN_10

    def estimate(columns: Mapping[str, Array], target: Array) -> Estimate:
        matrix = np.array(list(columns.values())).reshape(-1, len(sample))
        return fit_random_intercept(matrix, target, sample.event)

    _check(problem(fixed.get("h", 10.0))[0], sample)
    h = fixed.get("h")
    if h is None:
        near = start["h"] if start else None
        h = design.best_depth(lambda h: estimate(*problem(h)).deviance, sample, near)
    columns, target = problem(h)
    best = estimate(columns, target)
    row = terms.row(dict(zip(columns, best.coefficients.tolist(), strict=True)) | {"h": h})
    row |= {"SigmaB": best.tau, "SigmaW": best.phi, "SigmaTot": math.hypot(best.tau, best.phi)}
    if start:
        return Fit(row, {})

    if sample.station is not None and can_split(sample.station):
        fitted = sum(row[name] * column for name, column in columns.items())
        ones = np.ones((1, len(sample)))
        row["SigmaS2S"] = fit_random_intercept(
            ones, target - fitted - best.terms, sample.station
        ).tau
    if "h" not in fixed:
        columns["h"] = design.depth_column(FORM, row, sample) / LN_10
    free = [name for name in row if name in columns]
    jacobian = {name: columns[name] for name in free}
    design.check_rank(jacobian, MORE_DISTANCES)
    covariance = estimate(jacobian, target).covariance
    errors = dict(zip(free, np.sqrt(np.diag(covariance)).tolist(), strict=True))
    if terms.last and (others := [i for i, name in enumerate(free) if name in FAULTS]):
        errors[terms.last] = math.sqrt(covariance[np.ix_(others, others)].sum())
    design.check_errors(errors, _LIMITS)
    largest = float(sample.magnitude.max())
    if "b2" in free and unsupported_bend(row, largest) > _LARGEST_BEND:
        cause = f"they end at magnitude {largest:g}, beyond which it changes motion over tenfold"
        raise design.refuse(["b2"], cause, MORE_EVENTS)
    unit_covariance = design.least_squares(np.array(list(jacobian.values())), target)[1]
    return Fit(row, errors, free, unit_covariance)


def _check(columns: Mapping[str, Array], sample: Sample) -> None:
    events = len(np.unique(sample.event))
    by_event = [name for name in columns if name in ("e1", "b1", "b2", *FAULTS)]
    if by_event and events < len(by_event) + 2:
        cause = f"with SigmaB they take {len(by_event) + 2} events, and the records have {events}"
        raise design.refuse(by_event, cause, MORE_EVENTS)
    if not can_split(sample.event):
        raise Unconstrained(
            "the data cannot constrain SigmaB: it takes two events, and one with two records; add "
            "records, or name the event ids with --column event_id=COLUMN"
        )
    design.check_rank(columns, "add records of other magnitudes, distances, sites and mechanisms")
