"""A scenario, stage by stage: what is asked, where, the engine's field, and its conditioning."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from itagmpe.arrays import Array
from itagmpe.flatfiles.scenarios import Scenarios
from itagmpe.geometry import sphere
from itagmpe.geometry.rupture import Rupture
from itagmpe.jobs.process import EngineProcess
from itagmpe.measures import Measure, distinct_measures
from itagmpe.prediction import ranges_exceeded
from itagmpe.selection.candidates import Candidate, trees_of, with_shared_spectrum
from itagmpe.shaking import conditioning
from itagmpe.shaking.in_engine import Evaluated, run_scenario
from itagmpe.shaking.job import Job, conditioned_by_engine
from itagmpe.shaking.places import Places
from itagmpe.shaking.settings import ENGINE_BYTES, MOST_CONDITIONED_SITES, MOST_SITES
from itagmpe.shaking.site_model import SiteModel
from itagmpe.shaking.stations import Stations
from itagmpe.tabular.notes import Notes, Weight, listed
from itagmpe.tabular.text_files import FilePath

DEFAULT_MEASURES = ("PGA", "PGV", "SA(0.3)", "SA(1.0)", "MCS")
# Those of a bare SA, in s: ShakeMap's, and one for low buildings.
SPECTRUM = (0.1, 0.3, 1.0, 2.0, 3.0)
# Our limits: of a station's surprise in sigmas, and of the engine's move of a hypocentre in km.
_OUTLIER, _NOTABLE_MOVE = 3.5, 0.5
_OF_THE_HYPOCENTRE = {"repi", "rhypo", "hypo_depth"}


@dataclass(frozen=True, kw_only=True)
class Shaking:
    """One model's ln motion for one measure, at each row of the site model."""

    mean: Array
    sigma: Array
    # The same before conditioning.
    prior_mean: Array
    prior_sigma: Array
    # At each station; NaN where there is no record. None if the field is not conditioned.
    observed: Array | None = None
    event_term: float = math.nan


@dataclass(frozen=True, kw_only=True)
class Study:
    rupture: Rupture
    candidates: Sequence[Candidate]
    measures: Sequence[Measure]
    sites: Places
    stations: Stations | None
    site_model: SiteModel
    # In km, for each row of the site model.
    rjb: Array
    # By model, and by the `source` of each measure.
    fields: Mapping[tuple[Candidate, Measure], Shaking]


def chosen_measures(imts: Any, candidates: Sequence[Candidate], notes: Notes) -> list[Measure]:
    """Of the default measures, those that every model has. One that was asked for must be."""
    named = distinct_measures(DEFAULT_MEASURES if imts is None else imts)
    measures = with_shared_spectrum(named, candidates, SPECTRUM)
    refusals = {x: [why for each in candidates if (why := each.refusal(x))] for x in measures}
    lacking = [measure for measure in measures if refusals[measure]]
    if lacking and (imts is not None or lacking == measures):
        raise ValueError(refusals[lacking[0]][0])
    if lacking:
        notes.add(f"There is no map of {listed(lacking)}, which a model lacks.", "measure")
    return [measure for measure in measures if measure not in lacking]


def most_sites(candidates: Sequence[Candidate], is_conditioned: bool) -> int:
    by_memory = math.isqrt(ENGINE_BYTES // (2 * 8 * len(candidates)))
    return min(MOST_CONDITIONED_SITES, by_memory) if is_conditioned else MOST_SITES


def shares(candidates: Sequence[Candidate], measure: Measure) -> dict[Candidate, float]:
    """Each tree, and each model that is in none, counts the same."""
    trees = trees_of(candidates)
    parts = len(trees) + sum(not each.trees for each in candidates)
    return {
        each: (sum(each.weight_in(tree, measure) for tree in trees) if each.trees else 1) / parts
        for each in candidates
    }


def evaluated(
    engine: EngineProcess,
    job: Job,
    rupture: Rupture,
    file: FilePath | None,
    sources: Sequence[Measure],
    stations: Stations | None,
) -> Evaluated:
    """Writes the jobs, and has the engine give the unconditioned field."""
    job.write_rupture(rupture, file)
    name = "unconditioned.ini" if conditioned_by_engine(stations) else "job.ini"
    path: Path = job.write_unconditioned(name, sources)
    if stations is not None:
        job.write_conditioned(stations)
    return engine.call(run_scenario, path.absolute(), [_engine_name(each) for each in sources])


def _engine_name(measure: Measure) -> str:
    return f"FAS({measure.frequency:.6f})" if measure.kind == "FAS" else str(measure)


def note_inputs(
    result: Evaluated, rupture: Rupture, candidates: Sequence[Candidate], notes: Notes
) -> None:
    """What the models were given that they should not have been."""
    given = Scenarios(len(result.inputs["mag"]), result.inputs.get, None, notes)
    for candidate in candidates:
        inputs, _ = given.inputs_of(candidate)
        # The engine holds a magnitude in single precision.
        inputs["mag"] = inputs["mag"].astype(float).round(4)
        if beyond := ranges_exceeded(candidate.relation.ranges, inputs):
            note = f"{{model}} {{is|are}} used outside {{its|their}} calibrated range: {beyond}."
            notes.add_about(candidate.label, note, "range", Weight.CHANGES)
    lon, lat, depth = result.hypocentre
    across = float(sphere.great_circle(lon, lat, *rupture.hypocentre[:2]))
    moved = math.hypot(across, depth - rupture.hypocentre.depth)
    for candidate in candidates:
        if moved > _NOTABLE_MOVE and _OF_THE_HYPOCENTRE & set(candidate.relation.inputs):
            note = (
                f"The hypocentre is not over the fault, so the engine moved it {moved:.1f} km, to "
                "the fault's middle. That changes {model}."
            )
            notes.add_about(candidate.label, note, "hypocentre", Weight.CHANGES)


def fields_of(
    result: Evaluated,
    candidates: Sequence[Candidate],
    sources: Sequence[Measure],
    site_model: SiteModel,
    stations: Stations | None,
    notes: Notes,
) -> dict[tuple[Candidate, Measure], Shaking]:
    fields = {}
    for place, candidate in enumerate(candidates):
        for index, measure in enumerate(sources):
            values = result.values[:, place, index].astype(float)
            if not np.isfinite(values[:2]).all():
                raise ValueError(f"{candidate.label} gives no finite {measure} at some sites")
            mean, sigma = values[:2]
            key = (measure, candidate.component(measure))
            if stations is not None and key in stations.motions:
                shaking = _conditioned(values, candidate, measure, site_model, stations, notes)
            else:
                shaking = Shaking(mean=mean, sigma=sigma, prior_mean=mean, prior_sigma=sigma)
                if stations is not None:
                    note = f"{measure} is not conditioned: the flatfile has no usable record of it."
                    notes.add(note, "measure", Weight.CHANGES)
            fields[candidate, measure] = shaking
    return fields


def _conditioned(
    values: Array,
    candidate: Candidate,
    measure: Measure,
    site_model: SiteModel,
    stations: Stations,
    notes: Notes,
) -> Shaking:
    mean, sigma, tau, phi = values
    if not (candidate.relation.description.splits_sigma and phi.all()):
        tau, phi = conditioning.split(sigma)
        ratio = conditioning.WITHIN_OVER_BETWEEN
        note = f"{{model}} {{has|have}} a total sigma alone; it is split so that φ is {ratio:g} τ."
        notes.add_about(candidate.label, note, "sigma")
    if not phi.all():
        raise ValueError(f"{candidate.label} has no sigma, so it cannot be conditioned")
    observed = stations.motions[measure, candidate.component(measure)]
    has_it = np.isfinite(observed)
    lon, lat = site_model.columns["lon"], site_model.columns["lat"]
    field = conditioning.Field(lon=lon, lat=lat, mean=mean, tau=tau, phi=phi)
    done = conditioning.conditioned(
        field, measure, site_model.of_stations[has_it], observed[has_it]
    )
    for name in stations.places.ids[has_it][np.abs(done.surprises) > _OUTLIER]:
        note = (
            f"{{model}} depart{{s|}} by over {_OUTLIER:g} sigmas from what the other stations "
            "give. The map honours every record; --query leaves one out."
        )
        notes.add_about(str(name), note, "outliers", Weight.CHANGES)
    return Shaking(
        mean=done.mean,
        sigma=done.sigma,
        prior_mean=mean,
        prior_sigma=sigma,
        observed=observed,
        event_term=done.event_term,
    )
