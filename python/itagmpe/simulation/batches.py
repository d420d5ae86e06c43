"""Simulates and measures records in batches, which any process can run."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, TypeAlias

from itagmpe.arrays import Array
from itagmpe.flatfiles.writing import FlatfileLayout, describe_record
from itagmpe.simulation.scenario import Place, Scenario, TimeSeries
from itagmpe.waveforms.measuring import Measurer
from itagmpe.waveforms.options import Saving
from itagmpe.waveforms.records import Component, Record
from itagmpe.waveforms.saving import encode_record

Batch: TypeAlias = list[tuple[Place, range]]

# A saved record needs a clock, to keep the times between sites: 2000-01-01 at 00:00 UTC.
_ORIGIN_TIME = 946_684_800.0
_OWN_COLUMNS = ("trial", "apparent_corner_hz", "corner_capped")


def batches(places: Sequence[Place], trials: int, size: int) -> Iterator[Batch]:
    """Site by site, `size` records to each batch but the last."""
    batch: Batch = []
    room = size
    for place in places:
        left = range(1, trials + 1)
        while left:
            taken, left = left[:room], left[room:]
            batch.append((place, taken))
            room -= len(taken)
            if not room:
                yield batch
                batch, room = [], size
    if batch:
        yield batch


@dataclass
class Outcome:
    """A batch's measures, its lines of the flatfile, and its records' files."""

    values: list[Array] = field(default_factory=list)
    lines: list[str] = field(default_factory=list)
    files: dict[str, bytes] = field(default_factory=dict)


class Worker:
    def __init__(
        self, scenario: Scenario, measurer: Measurer, writes: bool, saves: Saving | None
    ) -> None:
        self.scenario, self.measurer, self.writes, self.saves = scenario, measurer, writes, saves
        self.layout = FlatfileLayout(measurer, _OWN_COLUMNS, vertical=False)

    def __call__(self, batch: Batch) -> Outcome:
        outcome = Outcome()
        for place, trials in batch:
            described = self.described(place, trials)
            for trial, series in zip(trials, self.scenario.series(place, trials), strict=True):
                values = self.measurer.measure(series.first, series.second, None, series.dt)
                outcome.values.append(values)
                if self.writes:
                    outcome.lines.append(self.layout.line(next(described), values))
                if self.saves:
                    outcome.files |= encode_record(self._whole(place, trial, series), self.saves)
        return outcome

    def described(self, place: Place, trials: range) -> Iterator[dict[str, Any]]:
        """Each trial's columns but the measures."""
        scenario, columns = self.scenario, None
        for trial in trials:
            if columns is None or scenario.settings.random_hypocentre:
                own = zip(
                    _OWN_COLUMNS, (trial, *scenario.apparent_corner(place, trial)), strict=True
                )
                columns = describe_record(scenario.record(place, trial)) | dict(own)
            event, record = scenario.ids(place, trial)
            yield columns | {"event_id": event, "record_id": record, "trial": trial}

    def _whole(self, place: Place, trial: int, series: TimeSeries) -> Record:
        record = self.scenario.record(place, trial)
        travel = record.distances.rhypo / self.scenario.source.shear_velocity
        return replace(
            record,
            event=replace(record.event, time=_ORIGIN_TIME),
            start=_ORIGIN_TIME + series.start,
            s_time=_ORIGIN_TIME + travel,
            first=Component(series.first),
            second=Component(series.second),
        )
