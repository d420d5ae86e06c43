"""Simulates an earthquake's records at a set of sites."""

import contextlib
import math
from collections.abc import Mapping, Sequence
from concurrent.futures import Executor
from pathlib import Path
from typing import Any

import numpy as np

from itagmpe.arrays import Array
from itagmpe.commands.earthquakes import earthquake_of
from itagmpe.commands.results import recorded, results_in, warn_of, write_files
from itagmpe.flatfiles.site_tables import FASTEST_VS30
from itagmpe.measures import parse_measure
from itagmpe.models.description import SLOWEST_VS30, cautions_of
from itagmpe.models.stochastic.naming import options_named_by
from itagmpe.models.stochastic.presets import PRESETS
from itagmpe.models.stochastic.spectrum import Spectrum
from itagmpe.settings import number_within, whole_within
from itagmpe.simulation.batches import Worker, batches
from itagmpe.simulation.limits import check_size, note_time_step
from itagmpe.simulation.placing import note_apparent_corners, place_sites
from itagmpe.simulation.results import Run, Simulation
from itagmpe.simulation.scenario import Place, Scenario
from itagmpe.simulation.settings import Settings
from itagmpe.simulation.sites import read_sites
from itagmpe.simulation.slip import read_slip
from itagmpe.simulation.source import Source
from itagmpe.tabular.notes import Notes, Weight
from itagmpe.tabular.output import csv_text
from itagmpe.tabular.parallel import check_jobs, ordered_map
from itagmpe.tabular.progress import progress, showing_progress
from itagmpe.tabular.text_files import FilePath
from itagmpe.waveforms.measuring import COMPONENTS, Measurer
from itagmpe.waveforms.options import Saving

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
    columns: Mapping[str, str] | None = None,
    periods: Sequence[float] | None = None,
    damping: float = 0.05,
    spectra: str = "pseudo",
    out: FilePath | None = None,
    save_records: bool = False,
    save_format: str = "esm",
    save_units: str | None = None,
    report: bool = True,
    jobs: int = 1,
    executor: Executor | None = None,
) -> Simulation:
    """Two horizontal accelerograms for each site and trial, and their measures.

    Parameters
    ----------
    rupture
        The engine's rupture XML. Without it, the five keywords from `mag` to `rake` are needed.
    sites
        A path or a DataFrame with lon and lat (degrees), and optionally station_id, vs30 (m/s),
        ec8, profile or site_term; or the engine's site model.
    parameters
        WeakMotionRVT's: a parameters file, a dict, or the folder or result of `calibrate` or `fit`.
    preset
        A named set of parameters, which `parameters` override.
    mag
        The moment magnitude. It sizes the fault, unless there is a `rupture`.
    hypocentre
        Longitude and latitude in degrees, and depth in km.
    strike
        In degrees. The fault dips to its right.
    dip
        In degrees.
    rake
        In degrees: -90 is normal, 90 reverse and 0 strike-slip.
    method
        "exsim", "point" or "dsm".
    subfault
        The subfaults' target size in km. By default 2 km, or the grid of `slip`.
    trials
        The number of records at each site.
    seed
        Of the noise, and of random slip and hypocentres.
    slip
        "uniform", "random", or a grid of weights in any unit, as a file or an array.
    random_hypocentre
        Whether each trial draws its own.
    rupture_velocity
        As a fraction of the shear velocity.
    pulsing
        EXSIM's pulsing area, in per cent of the fault.
    corner_cap
        DSM's highest corner frequency times the rupture's duration, a pure number; None for no cap.
    subfault_distances
        "own" or "matched". By default they are matched for parameters that take Rjb.
    dt
        The time step in s.
    vs30
        In m/s, for the sites that have none. By default 800 m/s.
    site_terms
        The site_terms.csv of `calibrate`, as a path or a DataFrame.
    profiles
        A table of the soil profiles that sites name.
    columns
        The tables' headers for our names, as {"lon": "X"}.
    periods
        Of the response spectra, in s. By default ESM's 36.
    damping
        Of the response spectra, as a fraction of critical.
    spectra
        "pseudo" or "absolute" accelerations.
    out
        The folder for the tables and the page. Without it nothing is written.
    save_records
        Whether `out` gets the accelerograms.
    save_format
        "esm", "columns" or "at2".
    save_units
        Of the saved accelerations, such as "g" or "m/s2", for the last two formats.
    report
        Whether `out` gets the figures and the page.
    jobs
        The number of processes.
    executor
        Any `concurrent.futures.Executor`, in place of `jobs`.

    Returns
    -------
    Simulation
        It has the DataFrames `flatfile`, `summary` and `medians`, in cm and s; the `notes`, which
        are also the flatfile's `attrs["notes"]`; and `records[site_id, trial]`, in s and cm/s².
    """
    check_jobs(jobs, executor)
    if sites is None:
        raise ValueError("there are no sites: give a table with the columns lon and lat")
    if save_records and out is None:
        raise ValueError("save_records needs a folder: give out")
    trials = whole_within("trials", trials, 1)
    if vs30 is not None:
        vs30 = number_within("vs30", vs30, SLOWEST_VS30, FASTEST_VS30, "m/s")
    settings = Settings(
        method=method,
        subfault=subfault,
        seed=seed,
        dt=dt,
        rupture_velocity=rupture_velocity,
        pulsing=pulsing,
        corner_cap=math.inf if corner_cap is None else corner_cap,
        random_hypocentre=random_hypocentre,
        subfault_distances=subfault_distances,
    )
    saving = Saving(save_format=save_format, save_units=save_units).if_asked(save_records)
    measurer = Measurer(periods, damping, spectra)

    notes = Notes()
    earthquake = earthquake_of(
        rupture, notes, mag=mag, hypocentre=hypocentre, strike=strike, dip=dip, rake=rake
    )
    weights = _slip(slip)
    _note_unused(settings, weights, notes)
    source = Source(earthquake, _spectrum(parameters, preset, notes), settings, weights, notes)
    listed, profile_files = read_sites(
        sites, notes, site_terms=site_terms, profiles=profiles, vs30=vs30, columns=columns
    )
    places = place_sites(listed, vs30, earthquake, source, notes)
    scenario = Scenario(earthquake, source)
    check_size(scenario, places, trials, measurer, save_records)
    note_time_step(scenario, places, notes)
    note_apparent_corners(scenario, places, notes)

    worker = Worker(scenario, measurer, out is not None, saving)
    if out is None:
        run = _run(worker, places, trials, jobs, executor)
    else:
        with results_in(out, notes, profile_files) as written, showing_progress():
            run = _run(worker, places, trials, jobs, executor, written.folder)
            _write_summary(written.folder / "summary.csv", run)
            if report:
                from itagmpe.reports.simulation_page import simulation_report

                written.page = simulation_report(run)
    warn_of(notes)
    return Simulation(run, notes)


def _spectrum(parameters: Any, preset: str | None, notes: Notes) -> Spectrum:
    if parameters is None and preset is None:
        raise ValueError(f"give --parameters, or a --preset: {', '.join(PRESETS)}")
    options = {} if preset is None else {"preset": preset}
    if parameters is not None:
        options |= options_named_by(parameters)
    spectrum = Spectrum(options)
    # A time series is the whole Fourier spectrum.
    for caution in cautions_of(spectrum.model.description, [parse_measure("FAS(1)")]):
        notes.add(f"{caution}.", "model", Weight.VERDICT)
    for assumption in spectrum.model.assumed():
        # No sigma is used here, and Vs30 has its own note.
        if assumption.topic == "site":
            amplification = spectrum.model.options.given.get("amplification", 1)
            note = f"every site amplifies by {amplification} (set amplification)"
            notes.add(f"In the parameters, {note}.", "site")
        elif assumption.topic != "sigma":
            notes.add(f"In the parameters, {assumption}.", assumption.topic, assumption.weight)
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
