"""The steps that the engine's process is asked for. Each imports the engine only there."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from itagmpe.arrays import Array
from itagmpe.geometry.sphere import great_circle
from itagmpe.jobs.messages import EngineError
from itagmpe.psha.request import Request
from itagmpe.psha.results import Hazard
from itagmpe.psha.sites import Sites, sites_of_engine
from itagmpe.tabular.notes import Notes, Weight

_EXCHANGED = "Are the longitude and the latitude exchanged?"


def sites_of_job(job: Path, imts: list[str] | None) -> Sites:
    """It also refuses a job that the engine cannot read, or that lacks one of these measures."""
    from itagmpe.engine.hazard_store import chosen_imts
    from itagmpe.engine.job_facts import job_facts

    facts = job_facts(job)
    chosen_imts(imts, facts.imts)
    if facts.levels < 2:
        raise ValueError("the job has one level of motion, and so no curve; give it several")
    return sites_of_engine(facts.sites)


def unread_in(job: Path) -> dict[str, str]:
    from itagmpe.engine.job_facts import unread_settings

    return unread_settings(job)


def run_job(job: Path, request: Request, workers: bool | None) -> tuple[Hazard, Notes]:
    """Only the classical part is run: it stores the ruptures that a disaggregation bins."""
    from itagmpe.engine.calculation import calculate
    from itagmpe.psha.reading import read_hazard

    notes = Notes()
    try:
        store = calculate(job, workers, calculation_mode="classical", postproc_func=None)
    except EngineError:
        _refuse_if_far(job, request.sites or sites_of_job(job, None), is_certain=False)
        raise
    with store:
        if "hcurves-stats" not in store or not store["hcurves-stats"][:].any():
            _refuse_if_far(job, request.sites or sites_of_job(job, None), is_certain=True)
        hazard = read_hazard(store, request, notes)
    if notes.about("no sources") and len(hazard.sites) <= 1000:
        is_quiet = np.array(~np.isfinite(hazard.spectra).any(axis=(1, 2, 3)))
        _note_exchanged(job, hazard.sites, is_quiet, notes)
    return hazard, notes


def read_file(path: Path, request: Request) -> tuple[Hazard, Notes]:
    from itagmpe.engine.calculation import engine_errors
    from itagmpe.engine.hazard_store import opened
    from itagmpe.psha.reading import read_hazard

    notes = Notes()
    with engine_errors(passing=ValueError), opened(path) as file:
        hazard = read_hazard(file, request, notes)
    if hazard.curves.size and not hazard.curves.any():
        raise ValueError(
            f"{path} has no hazard: no source is within reach of its sites. {_EXCHANGED}"
        )
    return hazard, notes


def _gaps(boxes: Array, lons: Array, lats: Array) -> Array:
    """From each site to the nearest of the sources' boxes, in km."""
    gaps = np.full(len(lons), np.inf)
    for west, south, east, north in np.unique(boxes.round(1), axis=0):
        near = np.clip(lons, west, east), np.clip(lats, south, north)
        gaps = np.minimum(gaps, great_circle(lons, lats, *near))
    return gaps


def _refuse_if_far(job: Path, sites: Sites, is_certain: bool) -> None:
    """Names the cause of a job with no hazard. Unless that is certain, the boxes must show it."""
    from itagmpe.engine.job_facts import source_boxes

    try:
        boxes, reach = source_boxes(job)
    except EngineError:
        if not is_certain:
            return
        raise ValueError(f"no source gives any hazard at the sites. {_EXCHANGED}") from None
    some = replace(sites, lons=sites.lons[:1000], lats=sites.lats[:1000])
    gap = _gaps(boxes, some.lons, some.lats).min()
    if gap <= reach and not is_certain:
        return
    where = f"the site at {sites.name(0)}" if len(sites) == 1 else "any of the sites"
    if gap > reach and _gaps(boxes, some.lats, some.lons).min() <= reach:
        cause = "some would be with the coordinates exchanged; the longitude comes first"
    else:
        (west, south), (east, north) = boxes[:, :2].min(axis=0), boxes[:, 2:].max(axis=0)
        cause = f"they lie in longitudes {west:.1f} to {east:.1f} and latitudes {south:.1f} to "
        cause += f"{north:.1f}" + (f", about {gap:,.0f} km away" if gap > reach else "")
    if gap > reach:
        raise ValueError(f"no source is within {reach:g} km of {where}: {cause}")
    raise ValueError(f"no source gives any hazard at {where}, within {reach:g} km: {cause}")


def _note_exchanged(job: Path, sites: Sites, is_quiet: Array, notes: Notes) -> None:
    from itagmpe.engine.job_facts import source_boxes

    boxes, reach = source_boxes(job)
    is_far = _gaps(boxes, sites.lons, sites.lats) > reach
    if (exchanged := is_quiet & is_far & (_gaps(boxes, sites.lats, sites.lons) <= reach)).any():
        text = f"The longitude and the latitude of {sites.names(exchanged)} seem to be exchanged."
        notes.add(text, weight=Weight.CHANGES)
