"""Faults of the engine's that a job with one of our models is about to meet."""

import inspect
import sys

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
            f"stops on ground-motion fields at {_MANY_SITES:,} sites or more, whatever the model "
            '("No matching definition for argument type(s) readonly array"). The remedy is: '
            'pip install "pandas<3"'
        )


def warn_of_conditioning() -> None:
    job = callers.job_settings()
    if job is None or "station_data" not in job.inputs or len(job.imtls) < 2:
        return
    from openquake.hazardlib.calc import conditioned_gmfs

    # It passes on every measure's medians, and then reads the first.
    source = inspect.getsource(conditioned_gmfs)
    if "mean_stds_Y[:, g]," in source and "mu_Y = mean_stds[0, 0]" in source:
        warn_once(
            "This release of OpenQuake conditions every measure on the first one's medians, "
            f"whatever the model, so all but {next(iter(job.imtls))} come out wrong. Run a job for "
            "each measure, or use itagmpe scenario"
        )


def warn_of_cache(name: str, path: object) -> None:
    """The engine's checksum covers the files that a logic tree names, and not those of `gsim`."""
    job = callers.job_settings()
    if getattr(job, "cache", False) and "gsim_logic_tree" not in job.inputs:
        warn_once(
            f"{name}: with cache = true, the engine does not see a change in {path}, and may give "
            "an earlier job's results. Name the model in a logic tree, or set cache = false"
        )
