"""Tells which parts of a job took the fast path, and why the others did not.

Workers have no log, so they report through the names of monitors, which hold 50 characters.
"""

import logging
import multiprocessing
from typing import Any

from itagmpe.engine.job_log import current_job, log_once

FAST = "itagmpe fast hazard"
SLOW = "itagmpe declined: "
POINTS = "itagmpe contexts: points"
FAULTS = "itagmpe contexts: faults"
SECTIONS = "itagmpe contexts: multi-fault sections"
CALLED = "itagmpe calls: "
LEFT = "itagmpe left: "


def monitor(maker: Any, name: str) -> Any:
    known = (child for child in maker.poe_mon.children if child.operation == name)
    return next(known, None) or maker.poe_mon(name)


def declining(maker: Any, reason: str) -> Any:
    """The monitor of rates that the engine adds up."""
    return _reporting(maker, SLOW + reason)


def leaving(maker: Any, reason: str) -> Any:
    """The monitor of contexts or distances that the engine computes."""
    return _reporting(maker, (LEFT + reason)[:50])


def calling(maker: Any, gsim: Any) -> Any:
    """The monitor of a model that could not be recorded."""
    return _reporting(maker, (CALLED + type(gsim).__name__)[:50])


def _reporting(maker: Any, name: str) -> Any:
    # A job's workers also weigh the sources, with monitors that belong to no job.
    in_job = maker.poe_mon.calc_id is not None or current_job() is not None
    if not in_job and (name.startswith(SLOW) or multiprocessing.parent_process() is None):
        _log(name)
    return monitor(maker, name)


def _log(name: str) -> None:
    if name.startswith(CALLED):
        model = name.removeprefix(CALLED)
        log_once(
            logging.INFO, f"itagmpe's fast hazard cannot replay {model}, and calls it as it is"
        )
        return
    reason = name.removeprefix(SLOW).removeprefix(LEFT)
    log_once(logging.WARNING, f"itagmpe's fast hazard left to the engine's own code: {reason}")


def reported(datastore: Any, *starts: str) -> set[str]:
    names = {name.decode() for name in datastore["performance_data"]["operation"]}
    return {name for name in names if name.startswith(starts)}


def log_reasons(datastore: Any) -> None:
    for name in sorted(reported(datastore, SLOW, LEFT, CALLED)):
        _log(name)
