"""The recorded motions of all the measures, with what the model needs to predict them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from itagmpe.arrays import Array
from itagmpe.fitting.methods import complete_rows
from itagmpe.flatfiles.components import UNSTATED
from itagmpe.flatfiles.flatfile import Flatfile
from itagmpe.measures import PGA, PGV, Measure, spectral
from itagmpe.models.description import GEOMETRIC_MEAN, ROTD50
from itagmpe.models.stochastic.deviations import PERIOD_RANGE
from itagmpe.models.stochastic.rvt import WeakMotionRVT
from itagmpe.statistics.random_effects import can_split
from itagmpe.tabular.notes import Weight, counted

# Without a list of measures, the flatfile's nearest period to each of these is fitted.
USUAL_PERIODS = (0.05, 0.1, 0.2, 0.3, 0.5, 1.0, 2.0, 3.0)
# Our limit: two for each parameter.
FEWEST_RECORDS = 20


@dataclass(frozen=True, kw_only=True)
class Observations:
    """`motion` is ln Y as (measures, records), NaN where unusable; `rows` index the flatfile."""

    measures: Sequence[Measure]
    component: str
    rows: Array
    motion: Array
    magnitude: Array
    distance: Array
    vs30: Array | None
    event: Array

    @cached_property
    def usable(self) -> Array:
        usable: Array = ~np.isnan(self.motion)
        return usable

    @cached_property
    def events(self) -> int:
        return int(self.event.max()) + 1

    def predicted(self, options: Mapping[str, Any], magnitude_shift: float = 0.0) -> Array:
        magnitude = self.magnitude + magnitude_shift
        return ln_medians(options, self.measures, magnitude, self.distance, self.vs30)


def ln_medians(
    options: Mapping[str, Any],
    measures: Sequence[Measure],
    magnitude: Array,
    distance: Array,
    vs30: Array | None = None,
) -> Array:
    """As (measures, rows). Without `vs30`, on rock."""
    mean = np.empty((len(measures), len(magnitude)))
    columns = (magnitude, distance, np.full(len(magnitude), 800.0) if vs30 is None else vs30, None)
    WeakMotionRVT(options).kernel(measures).evaluate(columns, (mean, None, None, None))
    return mean


def _are_alike(component: str, other: str) -> bool:
    """The two averages of the horizontals differ by far less than the form's own misfit."""
    return component == other or {component, other} == {GEOMETRIC_MEAN, ROTD50}


def usual_measures(records: Flatfile, component: str | None) -> list[Measure]:
    def stated(measure: Measure) -> str | None:
        try:
            found = records.component_for(measure, component or GEOMETRIC_MEAN)
        except ValueError:
            return None
        is_enough = np.isfinite(records.ln_motion(measure, found)).sum() >= FEWEST_RECORDS
        return (component or GEOMETRIC_MEAN if found == UNSTATED else found) if is_enough else None

    low, high = PERIOD_RANGE
    own = sorted({x.measure.period for x in records.keys if low <= x.measure.period <= high})
    nearest = [min(own, key=lambda x: abs(np.log(x / each))) for each in USUAL_PERIODS if own]
    there = {x: y for x in (PGA, PGV, *map(spectral, nearest)) if (y := stated(x))}
    measures = [x for x in there if _are_alike(there[x], [*there.values()][-1])]
    if measures:
        records.notes.add(
            f"The measures fitted are {', '.join(map(str, measures))} (see --imts).", "measures"
        )
    return measures or [PGA]


def usual_distance(records: Flatfile) -> str:
    """The first that most records state. Failing all, Rjb from its stand-ins."""
    names = ("rjb", "repi", "rrup", "rhypo")
    return next((name for name in names if np.isfinite(records.given(name)).mean() > 0.5), "rjb")


def observations(
    records: Flatfile, measures: Sequence[Measure], wanted: str | None, distance: str, by_vs30: bool
) -> Observations:
    names = ("mag", distance, "vs30") if by_vs30 else ("mag", distance)
    complete, events = complete_rows(records, {name: records[name] for name in names})
    found, component = _component(records, measures, wanted or GEOMETRIC_MEAN)
    motion = np.array([records.ln_motion(measure, found[measure]) for measure in measures])
    for measure, values in zip(measures, motion, strict=True):
        records.note_unusable(measure, [found[measure]])
        usable = complete & ~np.isnan(values)
        if usable.sum() < FEWEST_RECORDS or not can_split(events[usable]):
            raise ValueError(
                f"{measure} has {counted(usable.sum(), 'usable record')} of "
                f"{counted(len(set(events[usable])), 'event')}; the fit needs {FEWEST_RECORDS} "
                "records, 2 events, and an event with 2 records"
            )
    rows = np.flatnonzero(complete & ~np.isnan(motion).all(axis=0))
    return Observations(
        measures=measures,
        component=component,
        rows=rows,
        motion=motion[:, rows],
        magnitude=records["mag"][rows],
        distance=records[distance][rows],
        vs30=records["vs30"][rows] if by_vs30 else None,
        event=np.unique(events[rows], return_inverse=True)[1],
    )


def _component(
    records: Flatfile, measures: Sequence[Measure], wanted: str
) -> tuple[dict[Measure, str], str]:
    """What is read for each measure, and what the model declares."""
    found = {measure: records.component_for(measure, wanted) for measure in measures}
    if UNSTATED in found.values():
        records.notes.add(
            f"The flatfile does not state its component; it is taken as {wanted}.", "component"
        )
    stated = {measure: wanted if each == UNSTATED else each for measure, each in found.items()}
    component = stated[measures[-1]]
    for measure, each in stated.items():
        if not _are_alike(each, component):
            raise ValueError(
                f"the flatfile has {measure} for the {each} component and {measures[-1]} for "
                f"{component}; one spectrum cannot give both, so choose with --imts"
            )
        if each != component:
            records.notes.add(
                f"{measure} is read as {each}, and taken as {component}.", "component"
            )
    if component != wanted:
        records.notes.add(
            f"The flatfile lacks the {wanted} component; the fit is of {component}.",
            "component",
            Weight.CHANGES,
        )
    return found, component
