"""Says a thing once per job."""

import logging
import warnings

from itagmpe.alerts import AssumptionWarning

_said: set[tuple[object, str]] = set()


def current_job() -> object:
    """The engine's log handler carries the job's id, in the main process only."""
    handlers = logging.getLogger().handlers
    return next((handler.job_id for handler in handlers if hasattr(handler, "job_id")), None)


def log_once(level: int, message: str) -> None:
    """Once per job, or once per process outside a job."""
    key = (current_job(), message)
    if key not in _said:
        _said.add(key)
        logging.getLogger("itagmpe").log(level, "%s", message)


def warn_once(message: str) -> None:
    """The engine builds each model several times, and sends Python's warnings past its log."""
    if current_job() is None:
        warnings.warn(message, AssumptionWarning, stacklevel=1)
    else:
        log_once(logging.WARNING, message)
