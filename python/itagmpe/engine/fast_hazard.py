"""Puts `fast_rates` in the engine's way when ITAGMPE_FAST_HAZARD asks, and says so in the log."""

import functools
import hashlib
import inspect
import logging
import os
import sys
from typing import Any

from openquake import baselib
from openquake.hazardlib import contexts, map_array
from openquake.hazardlib.contexts import ContextMaker

from itagmpe.engine import fast_rates
from itagmpe.engine.job_log import current_job, log_once

VARIABLE = "ITAGMPE_FAST_HAZARD"
# Each tested series, with the fingerprint of the engine code that the kernel stands in for.
TESTED = {"3.23": "0e683633e42e9670", "3.25": "9652dfe9054214f4", "3.26": "9652dfe9054214f4"}

# Workers have no log, so they report through the names of monitors, which hold 50 characters.
FAST = "itagmpe fast hazard"
SLOW = "itagmpe declined: "


def is_asked() -> bool:
    value = os.environ.get(VARIABLE, "").strip().lower()
    if value not in ("", "0", "false", "no", "off", "1", "true", "yes", "on"):
        log_once(logging.WARNING, f"{VARIABLE}={value} is neither 1 nor 0, so it stays off")
    return value in ("1", "true", "yes", "on")


def install_if_asked() -> None:
    if is_asked():
        _mark_new_makers()


def fingerprint() -> str:
    replaced = (
        *(ContextMaker.update, ContextMaker.gen_poes, ContextMaker._gen_poes),
        *(ContextMaker.get_mean_stds, contexts.set_poes, contexts._set_poes),
        *(contexts.truncnorm_sf, map_array.MapArray.update_indep, map_array.update_pmap_r),
    )
    words = " ".join(map(inspect.getsource, replaced)).split()
    return hashlib.sha256(" ".join(words).encode()).hexdigest()[:16]


def why_untested() -> str | None:
    version = baselib.__version__
    expected = TESTED.get(".".join(version.split(".")[:2]))
    if expected is None:
        return f"OpenQuake {version} is not among the tested releases ({', '.join(TESTED)})"
    try:
        if fingerprint() == expected:
            return None
    except (AttributeError, OSError, TypeError):
        pass
    return f"the hazard code of this OpenQuake {version} differs from the tested release's"


class Switch:
    """Marks a ContextMaker for the kernel. Unpickling it readies a worker, whatever that
    worker's own environment says; unmarked makers, of other jobs, keep the engine's code."""

    def __init__(self) -> None:
        self.refusal = _replace_update()

    def __reduce__(self) -> tuple[type["Switch"], tuple[()]]:
        return Switch, ()


@functools.cache
def _mark_new_makers() -> None:
    engine_init = ContextMaker.__init__

    @functools.wraps(engine_init)
    def init(self: Any, *args: Any, **kwargs: Any) -> None:
        engine_init(self, *args, **kwargs)
        if not is_asked():
            return
        switch = Switch()
        if switch.refusal:
            log_once(logging.WARNING, f"{VARIABLE} is ignored: {switch.refusal}")
            return
        self.itagmpe_switch = switch
        log_once(logging.INFO, f"{VARIABLE} is on: itagmpe adds up classical exceedance rates")
        if current_job() is not None and "openquake.calculators.classical" in sys.modules:
            _report_after_tasks()

    ContextMaker.__init__ = init


@functools.cache
def _replace_update() -> str | None:
    """Returns the reason, if it leaves the engine alone."""
    if refusal := why_untested():
        return refusal
    engine_update = ContextMaker.update

    @functools.wraps(engine_update)
    def update(self: Any, pmap: Any, ctx: Any, rup_mutex: object = None) -> None:
        if not hasattr(self, "itagmpe_switch"):
            engine_update(self, pmap, ctx, rup_mutex)
        elif reason := fast_rates.why_not(self, pmap, ctx, rup_mutex):
            if self.poe_mon.calc_id is None and current_job() is None:
                _log_reason(reason)
            with _monitor(self, SLOW + reason):
                engine_update(self, pmap, ctx, rup_mutex)
        else:
            with _monitor(self, FAST):
                fast_rates.update(self, pmap, ctx)

    ContextMaker.update = update
    return None


def _monitor(maker: Any, name: str) -> Any:
    known = (child for child in maker.poe_mon.children if child.operation == name)
    return next(known, None) or maker.poe_mon(name)


def _log_reason(reason: str) -> None:
    log_once(logging.WARNING, f"itagmpe's fast hazard left to the engine's own code: {reason}")


def paths_taken(datastore: Any) -> set[str]:
    """`FAST`, and `SLOW` with each reason, as a job's workers reported them."""
    names = {name.decode() for name in datastore["performance_data"]["operation"]}
    return {name for name in names if name.startswith((FAST, SLOW))}


@functools.cache
def _report_after_tasks() -> None:
    calculator = sys.modules["openquake.calculators.classical"].ClassicalCalculator
    engine_store_info = calculator.store_info

    @functools.wraps(engine_store_info)
    def store_info(self: Any) -> None:
        for name in sorted(paths_taken(self.datastore) - {FAST}):
            _log_reason(name.removeprefix(SLOW))
        engine_store_info(self)

    calculator.store_info = store_info
