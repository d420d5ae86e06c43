"""Simulates an earthquake's records at a set of sites."""

import contextlib
import math
from collections.abc import Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from itagmpe.arrays import Array
from itagmpe.commands.results import recorded, results_in, warn_of, write_files
from itagmpe.geometry.plane import Point
from itagmpe.geometry.rupture import Rupture, sized_rupture
from itagmpe.geometry.rupture_file import read_rupture
from itagmpe.models.description import SLOWEST_VS30
from itagmpe.models.stochastic.presets import PRESETS
from itagmpe.models.stochastic.spectrum import Spectrum
from itagmpe.simulation.batches import Worker, batches
from itagmpe.simulation.limits import check_size, note_time_step
from itagmpe.simulation.placing import note_apparent_corners, place_sites
from itagmpe.simulation.results import Run, Simulation
from itagmpe.simulation.scenario import Place, Scenario
from itagmpe.simulation.settings import Settings, number_within, whole_number
from itagmpe.simulation.sites import FASTEST_VS30, read_sites
from itagmpe.simulation.slip import read_slip
from itagmpe.simulation.source import Source
from itagmpe.tabular.notes import Notes
from itagmpe.tabular.output import csv_text
from itagmpe.tabular.parallel import check_jobs, ordered_map
from itagmpe.tabular.progress import progress, showing_progress
from itagmpe.tabular.text_files import FilePath
from itagmpe.waveforms.measuring import COMPONENTS, Measurer

# Records in a batch: enough to repay sending it, and fewer where their files come back with it.
_BATCH, _SAVED_BATCH = 64, 4


@recorded
def simulate(
    rupture: FilePath | None = None,
    sites: Any = None,
    parameters: FilePath | Mapping[str, Any] | None = None,
    *,
    preset: str | None = None,
    mag: float | None = None,
    hypocentre: Sequence[float] | None = None,
    strike: float | None = None,
    dip: float | None = None,
    rake: float | None = None,
    method: str = "exsim",
    subfault: float | None = None,
    trials: int = 10,
    seed: int = 1,
    slip: Any = "uniform",
    random_hypocentre: bool = False,
    rupture_velocity: float = 0.8,
    pulsing: float = 50.0,
    corner_cap: float | None = 1.0,
    subfault_distances: str | None = None,
    dt: float = 0.005,
    vs30: float | None = None,
    site_terms: Any = None,
    profiles: Any = None,
    periods: Sequence[float] | None = None,
    damping: float = 0.05,
    spectra: str = "pseudo",
    out: FilePath | None = None,
    save_records: bool = False,
    report: bool = True,
    jobs: int = 1,
    executor: Executor | None = None,
) -> Simulation:
    """Two horizontal accelerograms for each site and trial, and their measures.

    `rupture` is the engine's XML, or else `mag`, `hypocentre` (lon, lat, depth), `strike`, `dip`
    and `rake` stand for it. `sites` is a file or a DataFrame. `parameters` are WeakMotionRVT's, as
    a file or a dict, and override those of `preset`. `slip` is "uniform", "random", a file or an
    array. With `out`, it writes what `itagmpe simulate` does.
    """
    check_jobs(jobs, executor)
    if sites is None:
        raise ValueError("there are no sites: give a table with the columns lon and lat")
    if save_records and out is None:
        raise ValueError("save_records needs a folder: give out")
    trials = whole_number("trials", trials, 1)
    if vs30 is not None:
        vs30 = number_within("vs30", vs30, SLOWEST_VS30, FASTEST_VS30, "m/s")
    cap = math.inf if corner_cap is None else corner_cap
    settings = Settings(
        method, subfault, seed, dt, rupture_velocity, pulsing, cap, bool(random_hypocentre),
        subfault_distances,
    )  # fmt: skip
    measurer = Measurer(periods, damping, spectra)

    notes = Notes()
    earthquake = _earthquake(rupture, mag, hypocentre, (strike, dip, rake), notes)
    weights = _slip(slip)
    _note_unused(settings, weights, notes)
    source = Source(earthquake, _spectrum(parameters, preset, notes), settings, weights, notes)
    listed, profile_files = read_sites(sites, site_terms, profiles, notes)
    places = place_sites(listed, vs30, earthquake, source, notes)
    scenario = Scenario(earthquake, source)
    check_size(scenario, places, trials, measurer, save_records)
    note_time_step(scenario, places, notes)
    note_apparent_corners(scenario, places, notes)

    worker = Worker(scenario, measurer, out is not None, save_records)
    if out is None:
        run = _run(worker, places, trials, jobs, executor)
    else:
        slip_file = None if str(slip).lower() in ("uniform", "random") else slip
        inputs = (rupture, sites, parameters, slip_file, site_terms, profiles, *profile_files)
        with results_in(out, notes, inputs) as written, showing_progress():
            run = _run(worker, places, trials, jobs, executor, written.folder)
            _write_summary(written.folder / "summary.csv", run)
            if report:
                from itagmpe.reports.simulation_page import simulation_report

                written.page = simulation_report(run)
    warn_of(notes)
    return Simulation(run, notes)


def _earthquake(
    path: FilePath | None, mag: Any, hypocentre: Any, angles: tuple[Any, Any, Any], notes: Notes
) -> Rupture:
    def number(name: str, value: Any) -> float:
        return number_within(name, value, -math.inf, math.inf, "")

    if hypocentre is not None:
        if np.shape(hypocentre) != (3,):
            raise ValueError(f"the hypocentre is {hypocentre!r}; it must be lon, lat and depth")
        hypocentre = Point(*(number("the hypocentre", value) for value in hypocentre))
    named = dict(zip(("strike", "dip", "rake"), angles, strict=True))
    if path is None:
        needed = {"mag": mag, "hypocentre": hypocentre, **named}
        if missing := [f"--{name}" for name, value in needed.items() if value is None]:
            raise ValueError(f"give --rupture, or else {', '.join(missing)}")
        strike, dip, rake = (number(*pair) for pair in named.items())
        rupture = sized_rupture(number("mag", mag), hypocentre, strike, dip, rake)
    elif any(angle is not None for angle in angles):
        raise ValueError(
            "--strike, --dip and --rake stand for a rupture file: give one or the other"
        )
    else:
        rupture = read_rupture(path)
        if mag is not None and mag != rupture.mag:
            notes.add(f"The fault keeps the size that its file gives it for Mw {rupture.mag:g}.")
            rupture = replace(rupture, mag=number("mag", mag))
        if hypocentre is not None:
            kept = tuple(note for note in rupture.notes if "hypocentre" not in note)
            rupture = replace(rupture, hypocentre=hypocentre, notes=kept)
    notes.extend(rupture.notes)
    return rupture


def _spectrum(parameters: Any, preset: str | None, notes: Notes) -> Spectrum:
    if parameters is None and preset is None:
        raise ValueError(f"give --parameters, or a --preset: {', '.join(PRESETS)}")
    options = {} if preset is None else {"preset": preset}
    if parameters is not None:
        options |= (
            parameters if isinstance(parameters, Mapping) else {"parameters_file": parameters}
        )
    spectrum = Spectrum(options)
    for assumption in spectrum.model.assumptions():
        # No sigma is used here, and Vs30 has its own note.
        if "sigma" not in assumption:
            notes.add(f"In the parameters, {assumption.removeprefix('Vs30 is ignored, and ')}.")
    return spectrum


def _slip(slip: Any) -> Array | None:
    word = slip.lower() if isinstance(slip, str) else None
    if word == "random":
        return None
    return np.ones((1, 1)) if slip is None or word == "uniform" else read_slip(slip)


def _note_unused(settings: Settings, slip: Array | None, notes: Notes) -> None:
    names = {
        "point": ("subfault", "rupture_velocity", "pulsing", "corner_cap", "subfault_distances"),
        "exsim": ("corner_cap",),
        "dsm": ("pulsing",) if slip is None else ("pulsing", "subfault"),
    }[settings.method]
    unused = [name for name in names if getattr(settings, name) != getattr(Settings, name)]
    if settings.method == "point" and (slip is None or slip.size > 1):
        unused.append("slip")
    if unused:
        flags = ", ".join(f"--{name.replace('_', '-')}" for name in unused)
        notes.add(f"The method {settings.method} makes no use of {flags} here.")
    if settings.method == "dsm":
        notes.add(
            "DSM is our reconstruction from its outline in Bindi et al. 2004, and has no outside "
            "reference. The fault's size sets its corner frequency: the stress drop is not used."
        )


def _run(
    worker: Worker,
    places: Sequence[Place],
    trials: int,
    jobs: int,
    executor: Executor | None,
    folder: Path | None = None,
) -> Run:
    """Rows and records go to the folder as they come."""
    values = np.empty((len(places), trials, len(COMPONENTS), len(worker.measurer.quantities)))
    rows = values.reshape(-1, *values.shape[2:])
    size = _SAVED_BATCH if worker.saves else _BATCH
    size = min(size, math.ceil(len(rows) / jobs))
    outcomes = ordered_map(worker, batches(places, trials, size), jobs, executor)
    with contextlib.ExitStack() as stack:
        if folder is not None:
            flatfile = stack.enter_context((folder / "flatfile.csv").open("w", encoding="utf-8"))
            flatfile.write(worker.layout.header())
            if worker.saves:
                (folder / "records").mkdir()
        for index, outcome in enumerate(progress(outcomes, "Simulating", -(-len(rows) // size))):
            rows[index * size : (index + 1) * size] = outcome.values
            if folder is not None:
                flatfile.writelines(outcome.lines)
                write_files(folder / "records", outcome.files)
    return Run(worker, places, values)


def _write_summary(path: Path, run: Run) -> None:
    with path.open("w", encoding="utf-8") as file:
        for index, part in enumerate(run.summaries()):
            header = [] if index else [part.columns]
            file.write(csv_text([*header, *part.itertuples(index=False, name=None)]))
