"""Scores models on the records that all of them can use."""

import math
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np

from itagmpe.arrays import Array
from itagmpe.flatfiles.components import UNSTATED
from itagmpe.flatfiles.flatfile import Flatfile
from itagmpe.measures import Measure
from itagmpe.models.description import VERTICAL
from itagmpe.selection.candidates import Candidate, OwnRelation, flag_mixtures
from itagmpe.statistics import scores
from itagmpe.statistics.random_effects import Split, split_residuals
from itagmpe.tabular.notes import Notes, Weight, counted
from itagmpe.tabular.progress import progress

# Each holds a model's predictions for every row, so more would cost memory.
_THREADS = 2
# Our assumption of the least that a ranking needs.
_FEWEST_RECORDS, _FEWEST_EVENTS = 30, 5


@dataclass(frozen=True)
class Score:
    candidate: Candidate
    measure: Measure
    component: str
    # Indices into the flatfile's selected rows.
    rows: Array
    # One number, where it is the same for every row.
    sigma: Array
    split: Split
    llh: float
    edr: float
    share_outside: float

    @property
    def normalised(self) -> Array:
        return np.asarray(self.split.total / self.sigma)


@dataclass(frozen=True)
class _Predictions:
    """ln median and sigma for each measure; the median is NaN where the model cannot predict."""

    mean: Array
    sigma: Sequence[Array]
    missing: dict[str, Array]
    outside: Array


def check_recorded(measure: Measure) -> None:
    if measure.is_intensity or measure.kind == "AvgSA":
        raise ValueError(f"{measure} is not read from flatfiles; use PGA, PGV, IA or SA")


def check_comparable(candidates: Sequence[Candidate], measures: Sequence[Measure]) -> None:
    for measure in measures:
        check_recorded(measure)
    for candidate in candidates:
        for measure in measures:
            candidate.check(measure)
    components = {each.label: each.component(measures[0]) for each in candidates}
    vertical = [label for label, component in components.items() if component == VERTICAL]
    if vertical and len(vertical) < len(candidates):
        raise ValueError(
            f"vertical and horizontal models cannot be weighed against each other; rank "
            f"{', '.join(vertical)} apart"
        )
    for label, component in components.items():
        if "ratio" in component.lower():
            raise ValueError(f"{label} predicts a ratio, which no flatfile column holds")


def score_all(
    flatfile: Flatfile, candidates: Sequence[Candidate], measures: Sequence[Measure], in_range: bool
) -> list[Score]:
    notes = flatfile.notes
    components = {
        (candidate, measure): _component(flatfile, candidate, measure)
        for candidate in candidates
        for measure in measures
    }
    unmatched = {x for (each, x), found in components.items() if found != each.component(x)}
    converted = set(measures) - unmatched if flatfile.converts else ()
    flag_mixtures(candidates, measures, notes, converted)
    predictions = _predict_all(flatfile, candidates, measures)
    usable = _usable_by_all(predictions, in_range, notes)
    events, stations = flatfile.groups("event_id"), flatfile.groups("station_id")

    results = []
    for index, measure in enumerate(progress(measures, "Scoring")):
        needed = dict.fromkeys(components[candidate, measure] for candidate in candidates)
        motions = {component: flatfile.ln_motion(measure, component) for component in needed}
        keep = usable & ~np.isnan(sum(motions.values()))
        uncovered = np.zeros(flatfile.count, bool)
        for candidate, predicted in predictions.items():
            valid = np.isfinite(predicted.mean[index]) & (predicted.sigma[index] > 0)
            if lost := int((usable & ~valid).sum()):
                notes.add_about(
                    candidate.label,
                    f"{measure}: left out {counted(lost, 'record')}, whose site class, mechanism "
                    "or range {model} {does|do} not cover.",
                    "left out",
                    Weight.CHANGES,
                )
            uncovered |= usable & ~valid
        own = {
            "outside a model's range": ~usable,
            "that a model does not cover": uncovered,
        }
        flatfile.note_unusable(measure, needed, own)
        rows = np.flatnonzero(keep & ~uncovered)
        if not rows.size:
            causes = " ".join(notes.about("left out"))
            raise ValueError(f"no record is left to score {measure} on. {causes}")
        if len(rows) < flatfile.count:
            note = f"{measure} is scored on {len(rows):,} of {flatfile.count:,} records."
            notes.add(note, "scored", Weight.CHANGES)
        groups = [None if each is None else each[rows] for each in (events, stations)]
        for candidate, predicted in predictions.items():
            component = components[candidate, measure]
            observed = motions[component].take(rows)
            mean, sigma = predicted.mean[index].take(rows), predicted.sigma[index]
            sigma = sigma.take(rows) if sigma.ndim else sigma
            results.append(
                Score(
                    candidate,
                    measure,
                    component,
                    rows,
                    sigma,
                    split_residuals(observed - mean, *groups),
                    scores.llh(observed, mean, sigma),
                    scores.edr(observed, mean, sigma),
                    predicted.outside[rows].mean() if candidate.relation.ranges else math.nan,
                )
            )
    _note_limits(results, notes)
    return results


def note_if_too_few(results: Sequence[Score], flatfile: Flatfile) -> None:
    """An earthquake's records share its own residual, so few of either say little of a model."""
    rows = min((score.rows for score in results), key=len)
    events = flatfile.groups("event_id")
    count = None if events is None else len(np.unique(events[rows]))
    if len(rows) < _FEWEST_RECORDS or (count is not None and count < _FEWEST_EVENTS):
        of_events = "" if count is None else f" of {counted(count, 'earthquake')}"
        flatfile.notes.add(
            f"The scores and weights rest on {counted(len(rows), 'record')}{of_events}, which is "
            f"too little to choose models by; we would want {_FEWEST_RECORDS} records of "
            f"{_FEWEST_EVENTS} earthquakes at the least.",
            "scored",
            Weight.CHANGES,
        )


def score_if_possible(
    flatfile: Flatfile, candidates: Sequence[Candidate], measures: Sequence[Measure], failure: str
) -> list[Score]:
    """For a report, which can do without scores: a refusal becomes a note after `failure`."""
    try:
        check_comparable(candidates, measures)
        return score_all(flatfile, candidates, measures, in_range=False)
    except ValueError as error:
        flatfile.notes.add(f"{failure}: {error}.", "scored", Weight.CHANGES)
        return []


def _component(flatfile: Flatfile, candidate: Candidate, measure: Measure) -> str:
    wanted = candidate.component(measure)
    found = flatfile.component_for(measure, wanted)
    if found == UNSTATED:
        flatfile.notes.add(flatfile.unstated_note(), "component")
    elif found != wanted:
        note = (
            f"The flatfile lacks the {wanted} component of {{model}}; {found} is used, unconverted."
        )
        flatfile.notes.add_about(candidate.label, note, "component", Weight.CHANGES)
    return found


def _predict_all(
    flatfile: Flatfile, candidates: Sequence[Candidate], measures: Sequence[Measure]
) -> dict[Candidate, _Predictions]:
    inputs = {candidate: flatfile.inputs_of(candidate) for candidate in candidates}
    for candidate, (_, missing) in inputs.items():
        for name, rows in missing.items():
            reason = f"{candidate.label} needs (or give one with --set {name}=...)"
            flatfile.require(name, rows, reason)

    def predict(candidate: Candidate) -> _Predictions:
        return _predict(candidate, measures, *inputs[candidate])

    # Our kernels release the interpreter lock; hazardlib's models are not safe in threads.
    is_ours = all(isinstance(candidate.relation, OwnRelation) for candidate in candidates)
    with ThreadPoolExecutor(_THREADS) as pool:
        results = (pool.map if is_ours else map)(predict, candidates)
        return dict(zip(candidates, progress(results, "Predicting", len(candidates)), strict=True))


def _predict(
    candidate: Candidate,
    measures: Sequence[Measure],
    inputs: dict[str, Array],
    missing: dict[str, Array],
) -> _Predictions:
    complete = ~np.any([np.zeros(len(inputs["mag"]), bool), *missing.values()], axis=0)
    known = {name: values[complete] for name, values in inputs.items()}
    mean, sigma = candidate.predict(measures, known)[:2]

    def by_row(values: Array) -> Array:
        if complete.all():
            return values.copy()
        spread = np.full((*values.shape[:-1], len(complete)), np.nan)
        spread[..., complete] = values
        return spread

    # Most models have one sigma for a measure, and an array of it would double the memory.
    sigmas = [np.array(x[0]) if x.size and (x == x[0]).all() else by_row(x) for x in sigma]
    return _Predictions(by_row(mean), sigmas, missing, candidate.outside(inputs))


def _usable_by_all(
    predictions: dict[Candidate, _Predictions], in_range: bool, notes: Notes
) -> Array:
    usable = np.ones(len(next(iter(predictions.values())).outside), bool)
    for candidate, predicted in predictions.items():
        causes = {f"without the {name} for": rows for name, rows in predicted.missing.items()}
        if in_range and predicted.outside.any():
            causes["outside the range of"] = predicted.outside
        for cause, rows in causes.items():
            note = f"Left out {counted(rows.sum(), 'record')} {cause} {{model}}."
            notes.add_about(candidate.label, note, "left out", Weight.CHANGES)
            usable &= ~rows
    return usable


def _note_limits(results: Sequence[Score], notes: Notes) -> None:
    shares: dict[str, float] = {}
    for score in results:
        if score.share_outside > shares.get(score.candidate.label, 0):
            shares[score.candidate.label] = score.share_outside
    if shares:
        listed = ", ".join(f"{label} {share:.1%}" for label, share in shares.items())
        notes.add(f"Records kept outside the calibrated range: {listed}.", "range", Weight.CHANGES)
    if any(math.isnan(score.split.tau) for score in results):
        notes.add("tau is blank: it takes event ids, two events, and one with two records.")
