"""Faults of the engine's that a job with one of our models is about to meet."""

import sys

from openquake import baselib

from itagmpe.engine import callers
from itagmpe.engine.job_log import current_job, warn_once

# From here on, the engine hands a pandas column to numba, which refuses pandas 3's read-only one.
_MANY_SITES = 1000


def warn_of_pandas() -> None:
    version = getattr(sys.modules.get("pandas"), "__version__", "0")
    if current_job() is None or int(version.partition(".")[0]) < 3:
        return
    if (sites := callers.sites_of_fields()) >= _MANY_SITES:
        warn_once(
            f"This job has {sites:,} sites, and pandas is {version}. With pandas 3, OpenQuake 3.25 "
            f"and 3.26 stop on ground-motion fields at {_MANY_SITES:,} sites or more, whatever the "
            'model ("No matching definition for argument type(s) readonly array"). The remedy is: '
            'pip install "pandas<3"'
        )


def warn_of_conditioning() -> None:
    job = callers.job_settings()
    if job is None or "station_data" not in job.inputs or len(job.imtls) < 2:
        return
    # Read in 3.23, 3.25 and 3.26. Of later releases we know nothing.
    if tuple(map(int, baselib.__version__.split(".")[:2])) <= (3, 26):
        warn_once(
            "This release of OpenQuake conditions every measure on the first one's medians, "
            f"whatever the model, so all but {next(iter(job.imtls))} come out wrong. Run a job for "
            "each measure, or use itagmpe scenario"
        )


def warn_of_correlation(name: str) -> None:
    """For a model whose φ differs by site: the engine correlates φ·ε, and not ε."""
    job = callers.job_settings()
    is_drawn = job is not None and "station_data" not in job.inputs
    if is_drawn and getattr(job, "ground_motion_correlation_model", None) == "JB2009":
        warn_once(
            f"{name}: with JB2009, OpenQuake mixes the sigmas of neighbouring sites. So within "
            "some kilometres of a station, a site's fields can scatter too little, and the "
            "station's too much. The medians are right"
        )


def warn_of_cache(name: str, path: object) -> None:
    """The engine's checksum covers the files that a logic tree names, and not those of `gsim`."""
    job = callers.job_settings()
    if getattr(job, "cache", False) and "gsim_logic_tree" not in job.inputs:
        warn_once(
            f"{name}: with cache = true, the engine does not see a change in {path}, and may give "
            "an earlier job's results. Name the model in a logic tree, or set cache = false"
        )
