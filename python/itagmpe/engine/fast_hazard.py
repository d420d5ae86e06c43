"""Puts the fast path in the engine's way when ITAGMPE_FAST_HAZARD asks, and says so in the log."""

import functools
import logging
import os
import sys
from typing import Any

from openquake.hazardlib.contexts import ContextMaker

from itagmpe.engine.fast import rates as fast_rates
from itagmpe.engine.fast import report as fast_report
from itagmpe.engine.fast.releases import (
    why_calculators_untested,
    why_contexts_untested,
    why_untested,
)
from itagmpe.engine.fast.report import FAST, SLOW
from itagmpe.engine.job_log import current_job, log_once

VARIABLE = "ITAGMPE_FAST_HAZARD"


def is_asked() -> bool:
    value = os.environ.get(VARIABLE, "").strip().lower()
    if value not in ("", "0", "false", "no", "off", "1", "true", "yes", "on"):
        log_once(logging.WARNING, f"{VARIABLE}={value} is neither 1 nor 0, so it stays off")
    return value in ("1", "true", "yes", "on")


def install_if_asked() -> None:
    if is_asked():
        _mark_new_makers()


class Switch:
    """Marks a ContextMaker for the kernel. Unpickling it readies a worker, whatever that
    worker's own environment says; unmarked makers, of other jobs, keep the engine's code."""

    def __init__(self) -> None:
        self.refusal = _replace_update()
        self.contexts_refusal = self.refusal or _replace_contexts()
        # A script that uses hazardlib alone is spared importing the calculators.
        is_needed = not self.contexts_refusal and _has_calculators()
        self.calculators_refusal = _replace_calculators() if is_needed else None

    def __reduce__(self) -> tuple[type["Switch"], tuple[()]]:
        return Switch, ()


def _has_calculators() -> bool:
    return hasattr(sys.modules.get("openquake.calculators.classical"), "ClassicalCalculator")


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
        log_once(logging.INFO, f"{VARIABLE} is on: itagmpe speeds up classical hazard")
        if refusal := switch.contexts_refusal:
            log_once(logging.WARNING, f"The engine builds its own contexts: {refusal}")
        if refusal := switch.calculators_refusal:
            log_once(logging.WARNING, f"The engine splits and weighs the sources: {refusal}")
        if current_job() is not None and _has_calculators():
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
            with fast_report.declining(self, reason):
                engine_update(self, pmap, ctx, rup_mutex)
        else:
            fast_rates.update(self, pmap, ctx)

    ContextMaker.update = update
    return None


@functools.cache
def _replace_contexts() -> str | None:
    """Returns the reason, if it leaves the engine alone."""
    if refusal := why_contexts_untested():
        return refusal
    # Imported only now, since it names parts of the engine that another release may lack.
    from itagmpe.engine.fast import tasks
    from itagmpe.engine.fast.contexts import stand_ins

    stand_ins.replace()
    tasks.replace()
    return None


@functools.cache
def _replace_calculators() -> str | None:
    """Returns the reason, if it leaves the engine alone."""
    if refusal := why_calculators_untested():
        return refusal
    from itagmpe.engine.fast import preparing

    preparing.replace()
    return None


def paths_taken(datastore: Any) -> set[str]:
    """For the rates: `FAST`, and `SLOW` with each reason, as a job's workers reported them."""
    return fast_report.reported(datastore, FAST, SLOW)


@functools.cache
def _report_after_tasks() -> None:
    calculator = sys.modules["openquake.calculators.classical"].ClassicalCalculator
    engine_store_info = calculator.store_info

    @functools.wraps(engine_store_info)
    def store_info(self: Any) -> None:
        fast_report.log_reasons(self.datastore)
        engine_store_info(self)

    calculator.store_info = store_info
