"""Says a thing once per job."""

import logging
import warnings

from itagmpe.alerts import AssumptionWarning

_said: set[tuple[object, str]] = set()


def _current_job() -> object:
    """The engine's log handler carries the job's id, in the main process only."""
    handlers = logging.getLogger().handlers
    return next((handler.job_id for handler in handlers if hasattr(handler, "job_id")), None)


def warn_once(message: str) -> None:
    """The engine builds each model several times, and sends Python's warnings past its log."""
    job = _current_job()
    if job is None:
        warnings.warn(message, AssumptionWarning, stacklevel=1)
    elif (job, message) not in _said:
        _said.add((job, message))
        logging.warning("%s", message)
