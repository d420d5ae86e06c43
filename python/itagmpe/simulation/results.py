"""A finished simulation: its measures, their summary, and its time series on demand."""

import functools
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from itagmpe.arrays import Array
from itagmpe.simulation.batches import Worker
from itagmpe.simulation.scenario import Place, Scenario, TimeSeries
from itagmpe.tabular.notes import Notes
from itagmpe.waveforms.measuring import COMPONENTS, SCALARS

# The summary's components. "single" is either horizontal: it pools the two.
SINGLE = "single"
_POOLED = {SINGLE: ("U", "V"), "rotD50": ("rotD50",)}
_SCALARS = {
    "pga": ("PGA", "cm/s2"),
    "pgv": ("PGV", "cm/s"),
    "pgd": ("PGD", "cm"),
    "T90": ("D5-95", "s"),
    "D5_75": ("D5-75", "s"),
    "housner": ("SI", "cm"),
    "asi": ("ASI", "cm/s"),
    "CAV": ("CAV", "cm/s"),
    "ia": ("IA", "cm/s"),
}


class Records(Mapping[tuple[str, int], TimeSeries]):
    """By site id and trial. Each is drawn again from its seed, so none is held in memory."""

    def __init__(self, scenario: Scenario, places: Sequence[Place], trials: int) -> None:
        self._scenario, self._trials = scenario, range(1, trials + 1)
        self._places = {place.site.id: place for place in places}

    def __getitem__(self, key: tuple[str, int]) -> TimeSeries:
        site, trial = key if isinstance(key, tuple) and len(key) == 2 else (None, None)
        if str(site) not in self._places or trial is None or trial not in self._trials:
            raise KeyError(f"{key!r} is not a site's id and a trial from 1 to {len(self._trials)}")
        return next(self._scenario.series(self._places[str(site)], [int(trial)]))

    def __iter__(self) -> Iterator[tuple[str, int]]:
        return ((site, trial) for site in self._places for trial in self._trials)

    def __len__(self) -> int:
        return len(self._places) * len(self._trials)


@dataclass(frozen=True, eq=False)
class Run:
    """`values` are the measures, as (sites, trials, components, quantities)."""

    worker: Worker
    places: Sequence[Place]
    values: Array

    def summaries(self) -> Iterator[pd.DataFrame]:
        """The summary, a few sites at a time: a row for each site, component and measure."""
        labels = [
            _SCALARS[each] if isinstance(each, str) else (f"SA({each})", "cm/s2")
            for each in self.worker.measurer.quantities
        ]
        kinds = pd.DataFrame(
            [(component, *label) for component in _POOLED for label in labels],
            columns=["component", "imt", "unit"],
        )
        step = max(1, 250 // self.values.shape[1])
        for start in range(0, len(self.places), step):
            sites = pd.DataFrame(
                [
                    (x.site.id, x.site.lon, x.site.lat, x.site.vs30, x.receiver.distances["rjb"])
                    for x in self.places[start : start + step]
                ],
                columns=["station_code", "lon", "lat", "vs30", "rjb"],
            )
            parts = [statistics(self.values[start : start + step], name) for name in _POOLED]
            numbers = {key: np.hstack([part[key] for part in parts]).ravel() for key in parts[0]}
            yield sites.merge(kinds, how="cross").assign(**numbers)

    def medians(self) -> pd.DataFrame:
        """A few measures of each site, to be read by eye."""
        shown = {"PGA (cm/s²)": "pga", "PGV (cm/s)": "pgv", "D5-95 (s)": "T90"}
        values = statistics(self.values[..., [SCALARS.index(x) for x in shown.values()]])["median"]
        table = pd.DataFrame(
            {
                "site": [place.site.id for place in self.places],
                "Rjb (km)": [round(place.receiver.distances["rjb"], 1) for place in self.places],
                "Vs30 (m/s)": [place.site.vs30 for place in self.places],
                **dict(zip(shown, values.T, strict=True)),
            }
        )
        scenario = self.worker.scenario
        if scenario.settings.method == "dsm":
            trials = range(
                1, self.values.shape[1] + 1 if scenario.settings.random_hypocentre else 2
            )
            corners = np.array(
                [[scenario.apparent_corner(x, n) for n in trials] for x in self.places]
            )
            table["corner (Hz)"] = np.median(corners[..., 0], axis=1)
            table["capped (%)"] = 100 * corners[..., 1].mean(axis=1)
        return table


def statistics(values: Array, component: str = SINGLE) -> dict[str, Array]:
    """Over the trials of a `Run`'s values. Each is (sites, quantities)."""
    pooled = np.hstack([values[:, :, COMPONENTS.index(name)] for name in _POOLED[component]])
    low, median, high = np.percentile(pooled, [16, 50, 84], axis=1)
    with np.errstate(divide="ignore", invalid="ignore"):
        spread = np.log(pooled).std(axis=1, ddof=1) if pooled.shape[1] > 1 else median * np.nan
    mean = pooled.mean(axis=1)
    return {"mean": mean, "median": median, "ln_std": spread, "p16": low, "p84": high}


class Simulation:
    """`flatfile` and `summary` are the tables that the command writes, and `notes` its notes.

    `records[site_id, trial]` gives a record's `time`, `first` and `second`, in s and cm/s².
    """

    def __init__(self, run: Run, notes: Notes) -> None:
        self._run = run
        self.notes = [str(note) for note in notes]
        self.records = Records(run.worker.scenario, run.places, run.values.shape[1])

    def __repr__(self) -> str:
        sites, trials = self._run.values.shape[:2]
        return f"<Simulation of {sites:,} sites × {trials:,} trials: flatfile, summary, records>"

    @functools.cached_property
    def flatfile(self) -> pd.DataFrame:
        worker, values = self._run.worker, self._run.values
        trials = range(1, values.shape[1] + 1)
        described = [row for place in self._run.places for row in worker.described(place, trials)]
        frame = worker.layout.frame(described, values.reshape(-1, *values.shape[2:]))
        frame.attrs["notes"] = self.notes
        return frame

    @functools.cached_property
    def summary(self) -> pd.DataFrame:
        return pd.concat(list(self._run.summaries()), ignore_index=True)

    @functools.cached_property
    def medians(self) -> pd.DataFrame:
        """The short table that the command prints."""
        return self._run.medians()
