"""The three ways to a hazard result: a source model, a job.ini, or a finished calculation."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from itagmpe.jobs.ini import read_ini, write_ini
from itagmpe.jobs.process import EngineProcess
from itagmpe.psha import in_engine
from itagmpe.psha.branches import Choice
from itagmpe.psha.copying import copy_job
from itagmpe.psha.new_job import DEFAULTS, copy_sources, new_job
from itagmpe.psha.request import Request, disaggregation_bins, years_of
from itagmpe.psha.results import Hazard
from itagmpe.psha.sites import Sites
from itagmpe.tabular.notes import Notes, Weight, listed
from itagmpe.tabular.reads import note_input

_COMMENT = "Written by itagmpe hazard. To repeat it: ITAGMPE_FAST_HAZARD=1 oq engine --run job.ini"
# The engine disaggregates each realization apart, which past this many takes it too long.
_MOST_REALIZATIONS = 100
_OURS = {
    **dict.fromkeys(("poes", "poes_disagg", "return_periods"), "use --return-periods"),
    **dict.fromkeys(("sites", "region", "region_grid_spacing"), "use --sites, or a job.ini"),
    "reference_vs30_value": "use --vs30",
    "calculation_mode": "hazard runs a classical job",
}


@dataclass(frozen=True, kw_only=True)
class Study:
    engine: EngineProcess
    # Where the job is written.
    folder: Path
    request: Request
    # Settings that replace the job's.
    params: Mapping[str, object]
    workers: bool | None
    notes: Notes
    # Is given the sites and the return periods before the job runs, and may refuse them.
    check: Callable[[Sites, Sequence[float]], object]

    def of_sources(
        self,
        files: Sequence[Path],
        sites: Sites,
        choice: Choice,
        imts: Any,
        periods: Sequence[float],
    ) -> Hazard:
        if key := next((key for key in self.params if key in _OURS), None):
            raise ValueError(f"--param cannot set {key} here: {_OURS[key]}")
        years = self.request.periods_or_default(self.notes)
        sources = copy_sources(files, self.folder)
        discarded = {each.strip() for each in str(self.params.get("discard_trts", "")).split(",")}
        regions = [region for region in sources.regions if region not in discarded]
        sources = replace(sources, regions=regions or sources.regions)
        self.check(sites, years)
        settings, said = self.engine.call(
            new_job, self.folder, sources, sites, choice, imts, periods
        )
        self.notes.extend(said)
        settings |= self.params
        settings["poes"] = _poes(years, settings)
        stated = [f"{key} = {settings[key]}" for key in DEFAULTS if key not in self.params]
        if stated:
            self.notes.add(f"The job has {listed(stated)}, with lengths in km (see --param).")
        request = replace(self.request, return_periods=years, choice=choice, sites=sites)
        hazard = self._run(settings, request)
        if hazard.disaggregation is not None and hazard.realizations <= _MOST_REALIZATIONS:
            more = disaggregation_bins(float(str(settings["truncation_level"])), settings)
            more |= {"calculation_mode": "disaggregation", "disagg_outputs": "Mag_Dist_Eps"}
            write_ini(self.folder / "job.ini", settings | more, _COMMENT)
        return hazard

    def of_job(self, path: Path) -> Hazard:
        own = read_ini(path) | {key: str(value) for key, value in self.params.items()}
        _check_kind(path, own)
        settings: dict[str, object] = {**copy_job(path, own, self.folder)}
        stated = own.get("poes") or own.get("poes_disagg") or own.get("return_periods")
        if self.request.return_periods or not stated:
            years = list(self.request.periods_or_default(self.notes))
            settings |= {
                "poes": _poes(years, settings),
                "poes_disagg": None,
                "return_periods": None,
            }
            request = replace(self.request, return_periods=years)
        else:
            request, years = self.request, []
            if own.get("poes_disagg") and not own.get("poes"):
                settings["poes"] = own["poes_disagg"]
        settings |= {"mean": None, "mean_hazard_curves": None, "export_dir": None}
        if "amplification_csv" in own or "amplification_file" in own:
            # The engine's rates are for the rock, so the models' curves must be stored.
            settings |= {"individual_curves": None, "individual_rlzs": True}
        job = write_ini(self.folder / "job.ini", settings, _COMMENT)
        sites = self.engine.call(in_engine.sites_of_job, job, list(request.imts or ()))
        self.check(sites, years or _years(settings))
        tree = own.get("gsim_logic_tree_file")
        choice = Choice(tree=path.parent / tree) if tree else None
        return self._run(settings, replace(request, choice=choice))

    def of_file(self, path: Path) -> Hazard:
        note_input(path)
        hazard, said = self.engine.call(in_engine.read_file, path, self.request)
        self.notes.extend(said)
        self.notes.add(f"There is no job/, since {path} does not hold its job's files.")
        return hazard

    def _run(self, settings: Mapping[str, object], request: Request) -> Hazard:
        job = write_ini(self.folder / "job.ini", settings, _COMMENT)
        for name, meant in self.engine.call(in_engine.unread_in, job).items():
            if name in self.params:
                raise ValueError(f"--param {name}: the engine has no such setting{meant}")
            text = f"The job's {name} is not used: the engine has no such setting{meant}."
            self.notes.add(text, weight=Weight.CHANGES)
        hazard, said = self.engine.call(in_engine.run_job, job, request, self.workers)
        self.notes.extend(said)
        return hazard


def _check_kind(path: Path, settings: Mapping[str, str]) -> None:
    mode = settings.get("calculation_mode", "")
    if mode not in ("classical", "disaggregation"):
        remedy = "set calculation_mode = classical"
        if mode.startswith("scenario"):
            remedy = "for one earthquake, use itagmpe scenario"
        raise ValueError(
            f"{path} is {f'a job of the mode {mode}' if mode else 'no job: it has no mode'}, and "
            f"hazard runs classical and disaggregation jobs; {remedy}"
        )
    if "hazard_calculation_id" in settings:
        raise ValueError(f"{path} continues another calculation; give that one's job or HDF5 file")
    if "iml_disagg" in settings:
        raise ValueError(
            f"{path} has iml_disagg, and so no curves; give intensity_measure_types_and_levels in "
            "its place"
        )


def _investigation_time(settings: Mapping[str, object]) -> float:
    try:
        years = float(str(settings["investigation_time"]))
    except (KeyError, ValueError):
        years = 0.0
    if not years > 0:
        raise ValueError("the job needs an investigation_time, as a number of years")
    return years


def _poes(return_periods: Sequence[float], settings: Mapping[str, object]) -> list[float]:
    years = _investigation_time(settings)
    poes = -np.expm1(-years / np.array(return_periods))
    if poes.max() > 0.9999:
        raise ValueError(
            f"a return period of {min(return_periods):g} years is too short to be read from "
            f"probabilities in {years:g} years; add --param investigation_time=1"
        )
    return [float(f"{poe:.10g}") for poe in poes]


def _years(settings: Mapping[str, object]) -> list[float]:
    """The job's own return periods, which the engine has found sound."""
    numbers = str(settings.get("poes") or settings["return_periods"]).strip("[]").replace(",", " ")
    values = [float(each) for each in numbers.split()]
    if not settings.get("poes"):
        return values
    return [years_of(poe, _investigation_time(settings)) for poe in values if 0 < poe < 1]
