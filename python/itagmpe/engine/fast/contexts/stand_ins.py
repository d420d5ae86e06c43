"""Puts our functions in the place of the engine's that build contexts."""

import functools
from collections.abc import Iterator
from typing import Any

from openquake import baselib
from openquake.hazardlib import contexts
from openquake.hazardlib.contexts import ContextMaker

from itagmpe.engine.fast.contexts import faults
from itagmpe.engine.fast.contexts.distances import serves, to_surface
from itagmpe.engine.fast.contexts.records import concatenated
from itagmpe.engine.fast.contexts.sites import Sites
from itagmpe.engine.fast.report import FAULTS, SECTIONS, leaving, monitor


def replace() -> None:
    _replace_faults()
    _replace_sections()
    _replace_joins()


def _is_marked(maker: Any) -> bool:
    """Jobs that simulate ground-motion fields keep the engine's code throughout."""
    if not hasattr(maker, "itagmpe_switch"):
        return False
    mode = getattr(maker.oq, "calculation_mode", None) or ""
    return not mode.startswith(("event_based", "scenario", "ebrisk"))


def _replace_faults() -> None:
    engine = ContextMaker.gen_contexts

    @functools.wraps(engine)
    def gen_contexts(self: Any, rups_sites: Any, src_id: int) -> Iterator[Any]:
        # Ruptures that come without a source are those of a ground-motion field.
        if src_id < 0 or not _is_marked(self):
            yield from engine(self, rups_sites, src_id)
            return
        source = None
        for ruptures, sites in rups_sites:
            if reason := faults.why_not(self, ruptures, sites):
                yield from leaving(self, reason).iter(engine(self, [(ruptures, sites)], src_id))
                continue
            if source is None or source.collection is not sites:
                source = faults.Source(self, sites, src_id)
            yield from monitor(self, FAULTS).iter(source.contexts(ruptures))

    ContextMaker.gen_contexts = gen_contexts


def _replace_joins() -> None:
    engine_recarray, engine_concat = ContextMaker.recarray, contexts.concat

    @functools.wraps(engine_recarray)
    def recarray(self: Any, ctxs: Any) -> Any:
        joined = None if self.minimum_distance else concatenated(ctxs)
        # Another maker's contexts may have other fields.
        if joined is None or joined.dtype.names != (*self.defaultdict, "probs_occur"):
            return engine_recarray(self, ctxs)
        return joined

    @functools.wraps(engine_concat)
    def concat(ctxs: Any) -> Any:
        joined = concatenated(ctxs)
        if joined is None:
            return engine_concat(ctxs)
        return [joined] if baselib.__version__.startswith("3.23.") else joined

    ContextMaker.recarray, contexts.concat = recarray, concat


class _SectionSites:
    """Passes through `_build_dparam`, which only hands its sites on to `get_dparam`."""

    def __init__(self, maker: Any, collection: Any) -> None:
        self.maker, self.sites = maker, Sites.of(collection)


def _replace_sections() -> None:
    """A multi-fault source has its distances measured once for each section."""
    engine_get = contexts.get_dparam
    # A method, which on 3.23 is a function that takes the maker last.
    owner, maker_at, sites_at = (
        (ContextMaker, 0, 2) if hasattr(ContextMaker, "_build_dparam") else (contexts, 2, 1)
    )
    engine_build = owner._build_dparam

    @functools.wraps(engine_build)
    def build_dparam(*given: Any) -> Any:
        arguments = list(given)
        if _is_marked(given[maker_at]):
            arguments[sites_at] = _SectionSites(given[maker_at], given[sites_at])
        return engine_build(*arguments)

    @functools.wraps(engine_get)
    def get_dparam(surface: Any, sites: Any, param: str) -> Any:
        if not isinstance(sites, _SectionSites):
            return engine_get(surface, sites, param)
        if serves(surface, param):
            with monitor(sites.maker, SECTIONS):
                return to_surface(surface, param, sites.sites)
        with leaving(sites.maker, "other distances of sections"):
            return engine_get(surface, sites.sites.whole, param)

    owner._build_dparam, contexts.get_dparam = build_dparam, get_dparam
