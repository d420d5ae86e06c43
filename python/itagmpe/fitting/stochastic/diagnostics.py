"""Says what the fit assumed, and what its data do not resolve. The limits are our own."""

import itertools

import numpy as np

from itagmpe.calibration.estimates import AT_LIMIT, UNRESOLVED
from itagmpe.fitting.stochastic.study import Study
from itagmpe.fitting.stochastic.unknowns import PARAMETERS
from itagmpe.models.stochastic.site_classes import TABLE
from itagmpe.tabular.notes import Notes, Weight, listed

_STRONG_CORRELATION = 0.7
_FEW_EVENTS = _FEW_RESAMPLES = 10
_NARROW_SPAN = 3.0


def diagnose(done: Study, notes: Notes) -> None:
    """The details. What decides whether the model can be used is in the verdict."""
    _assumptions(done, notes)
    _coverage(done, notes)
    _resolution(done, notes)


def _assumptions(done: Study, notes: Notes) -> None:
    values, options = done.best.values, done.problem.options
    assumed = [
        f"{name} {values[name]} {PARAMETERS[name].unit}".strip()
        for name in ("shear_velocity", "density", "path_duration", "amplification")
        if name not in done.request.held
    ]
    if assumed:
        notes.add(f"Assumed, not fitted: {listed(assumed)} (see --fix).", "assumed")
    if done.request.prior.narrowing > 1:
        note = "The parameters, τ and φ are drawn towards those of the prior that was given."
        notes.add(note, "prior", Weight.CHANGES)
    site = ", and the site term a multiple of ITA10's" if options.get(TABLE) == "ita10" else ""
    notes.add(
        f"The distance is {options['distance']}{site}. The parameters are effective values that "
        "hold together, not measurements of the crust.",
        "assumed",
    )


def _coverage(done: Study, notes: Notes) -> None:
    data = done.problem.data
    if data.events < _FEW_EVENTS:
        note = f"With {data.events} events, τ and the resampled uncertainties are too low to trust."
        notes.add(note, "resamples", Weight.CHANGES)
    low, high = np.percentile(np.hypot(data.distance, done.best.values["pseudo_depth"]), [5, 95])
    if high < _NARROW_SPAN * low:
        notes.add(
            "The range of distance is too narrow to tell spreading from Q: nine records in ten "
            f"lie {low:.3g} to {high:.3g} km from the point source.",
            "path",
            Weight.CHANGES,
        )
    if sum(measure.kind == "SA" for measure in data.measures) < 3:
        notes.add(
            "Fewer than 3 periods are fitted, so the spectrum's shape is largely assumed, and the "
            "nearest measure's τ and φ serve at every period (see --imts).",
            "periods",
            Weight.CHANGES,
        )


def _resolution(done: Study, notes: Notes) -> None:
    draws = done.estimates.draws
    for status, words in (
        (UNRESOLVED, "Not resolved by the data, and so resting on the prior"),
        (AT_LIMIT, "At a limit of the search, so not estimated"),
    ):
        if names := done.estimates.having(status):
            notes.add(f"{words}: {listed(names)}.", "resolution", Weight.CHANGES)
    if not len(draws):
        note = "With no resamples there are no uncertainties, and a tree has one branch."
        notes.add(note, "resamples")
    note = (
        "Q trades off against spreading, and stress drop against κ and moment (see tradeoffs.csv)."
    )
    table = done.estimates.correlations().set_index("parameter")
    strong = [
        f"{a} with {b} ({table[a][b]:+.2f})"
        for a, b in itertools.combinations(table, 2)
        if abs(table[a][b]) > _STRONG_CORRELATION
    ]
    if strong and len(draws) >= _FEW_RESAMPLES:
        note += f" Strongly correlated among the resamples: {listed(strong)}."
    notes.add(note, "trade-offs")
