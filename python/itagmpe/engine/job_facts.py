"""What the engine makes of a job before it runs it."""

from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from openquake.commonlib import readinput
from openquake.commonlib.oqvalidation import OqParam
from openquake.hazardlib import site
from openquake.hazardlib.calc.filters import upper_maxdist
from openquake.hazardlib.geo.utils import get_bounding_box

from itagmpe.arrays import Array
from itagmpe.engine.calculation import engine_errors
from itagmpe.jobs.ini import read_ini
from itagmpe.tabular.spelling import suggestion


class JobFacts(NamedTuple):
    # The array of its SiteCollection.
    sites: Array
    imts: list[str]
    levels: int


def job_facts(job: Path) -> JobFacts:
    with engine_errors(job.parent):
        parameters = readinput.get_oqparam(str(job))
        sites, levels = readinput.get_site_collection(parameters).array, parameters.imtls
        return JobFacts(sites, list(levels), levels.size // len(levels))


def unread_settings(job: Path) -> dict[str, str]:
    """Those that the engine passes over with a line in its log, each with a suggestion."""
    with engine_errors(job.parent):
        given = readinput.get_params(str(job)).keys() & read_ini(job).keys()
    known = {name for name in dir(OqParam) if hasattr(getattr(OqParam, name), "validator")}
    known |= set(OqParam.ALIASES)
    return {name: suggestion(name, known) for name in sorted(given - known)}


def source_boxes(job: Path) -> tuple[Array, float]:
    """Each source's (west, south, east, north), and the job's greatest distance in km."""
    with engine_errors(job.parent):
        parameters = readinput.get_oqparam(str(job))
        sources = readinput.get_composite_source_model(parameters).get_sources()
        boxes = [get_bounding_box(source, 0) for source in sources]
        return np.array(boxes, float), float(upper_maxdist(parameters.maximum_distance))


def site_default(name: str, vs30: Array) -> tuple[Any, str] | None:
    """The values that the engine's own site models take for an input, and words for them."""
    if name in ("vs30measured", "backarc"):
        return np.full(len(vs30), "0", object), "false"
    if name in ("z1pt0", "z2pt5"):
        depths = getattr(site, f"calculate_{name}")(vs30, np.full(len(vs30), "ITA"))
        return np.asarray(depths, float), "hazardlib's value for the Vs30"
    return None
