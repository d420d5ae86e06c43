"""What the engine knows when it builds a model, and does not pass on.

It is read from the calls in progress. No function of the engine's is replaced, and where a release
names things otherwise, these find nothing.
"""

import inspect
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

_WRAPPERS = "openquake.hazardlib.gsim.mgmpe"


class Source(NamedTuple):
    """The text that the outermost model is being built from."""

    # That of the logic tree or the job.
    folder: Path
    # A wrapper's stored text is made from these, once the models inside it are built.
    options: dict[str, Any]


def _locals_in(module: str, *functions: str) -> Iterator[Mapping[str, Any]]:
    frame = inspect.currentframe()
    while frame is not None:
        if frame.f_code.co_name in functions and frame.f_globals.get("__name__") == module:
            yield frame.f_locals
        frame = frame.f_back


def source() -> Source | None:
    for known in _locals_in("openquake.hazardlib.valid", "gsim"):
        if {"basedir", "kwargs"} <= set(known):
            return Source(Path(known["basedir"]), known["kwargs"])
    return None


def job_settings() -> Any:
    """The OqParam of the job whose models are being read, in its main process; or None."""
    for known in _locals_in("openquake.commonlib.readinput", "get_gsim_lt"):
        return known.get("oqparam")
    return None


def job_measures() -> list[str]:
    """Those of the job whose models are being read. Only its main process can write in its log."""
    return list(getattr(job_settings(), "imtls", ()))


def sites_of_fields() -> int:
    """The sites of the calculation of ground-motion fields that is under way, once it has them."""
    for known in _locals_in("openquake.calculators.event_based", "execute"):
        calculator = known.get("self")
        sites = getattr(calculator, "sitecol", None)
        if sites is not None and calculator.oqparam.ground_motion_fields:  # type: ignore[union-attr]
            return len(sites.complete)
    return 0


def job_sites() -> Any:
    """The array of sites of the calculation that is under way, once it has them; or None."""
    for known in _locals_in("openquake.calculators.base", "run"):
        if (sites := getattr(known.get("self"), "sitecol", None)) is not None:
            return sites.array
    return None


def site_term() -> str | None:
    """The name of the site term that is being built around the model."""
    for known in _locals_in(f"{_WRAPPERS}.nrcan15_site_term", "__init__"):
        return type(known.get("self")).__name__
    for known in _locals_in(f"{_WRAPPERS}.modifiable_gmpe", "__init__"):
        # With Chiou and Youngs' among them, all the terms take its rock.
        terms = [key for key in known.get("kwargs", ()) if key.endswith("_site_term")]
        if terms:
            return "cy14_site_term" if "cy14_site_term" in terms else str(terms[0])
    return None


def averaging() -> Mapping[str, Any] | None:
    """The options of the AvgSA model that is being built around the model."""
    for known in _locals_in(f"{_WRAPPERS}.generic_gmpe_avgsa", "__init__"):
        if "avg_periods" in known or {"t_low", "t_high"} <= set(known):
            return known
    return None
