"""The work of `ContextMaker.gen_contexts`: the contexts of ruptures with a surface each."""

import functools
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from openquake.hazardlib.calc.filters import get_distances

from itagmpe.arrays import Array
from itagmpe.engine.fast import report as fast_report
from itagmpe.engine.fast.contexts import attitudes
from itagmpe.engine.fast.contexts.distances import (
    CLOSEST,
    FROM_HYPOCENTRE,
    FROM_PLANES,
    serves,
    to_rupture,
)
from itagmpe.engine.fast.contexts.records import Records, distance_names, why_no_records
from itagmpe.engine.fast.contexts.sites import Sites

_OF_THE_SURFACE_ALONE = frozenset(FROM_PLANES) - frozenset(FROM_HYPOCENTRE)


def why_not(maker: Any, ruptures: Sequence[Any], collection: Any) -> str | None:
    if getattr(maker, "dparam", None):
        return "records of multi-fault sources"
    if not all(rupture.surface for rupture in ruptures):
        return "ruptures without a surface"
    return why_no_records(maker, collection)


class Source:
    """The contexts of one source's ruptures."""

    def __init__(self, maker: Any, collection: Any, source_id: int) -> None:
        self.maker, self.collection, self.source_id = maker, collection, source_id
        self.sites, self.names = Sites.of(collection), distance_names(maker)
        self.records = functools.cache(functools.partial(Records, maker, collection))
        wanted = maker.REQUIRES_RUPTURE_PARAMETERS | maker.REQUIRES_DISTANCES
        self.needs_attitude = not wanted.isdisjoint(("dip", "strike", "width", "ry0"))
        # A characteristic source has one surface for all of its magnitudes.
        self.last: tuple[Any, Any, Sites | None, dict[str, Array]] = (None, None, None, {})

    def contexts(self, ruptures: Sequence[Any]) -> Iterator[Any]:
        """The ruptures have one magnitude."""
        reach = self.maker.maximum_distance(ruptures[0].mag)
        for rupture in ruptures:
            sites, known = self._within_reach(rupture, reach)
            if sites is None:
                continue
            is_mesh = self.needs_attitude and attitudes.serves(rupture.surface)
            if is_mesh:
                attitudes.orient(rupture.surface)
            for name in self.names:
                if name not in known or name not in _OF_THE_SURFACE_ALONE:
                    known[name] = self._measure(rupture, name, sites)
            distances = np.array([[known[name]] for name in self.names], dtype=np.float64)
            parameters = self._parameters(rupture, is_mesh)
            parameters |= {"src_id": self.source_id, "rup_id": rupture.rup_id}
            records = self.records(np.shape(parameters.get("probs_occur", ()))[-1])
            kept = np.ones((1, len(sites)), dtype=bool)
            yield records.join(parameters, sites, self.names, distances, kept)

    def _parameters(self, rupture: Any, is_mesh: bool) -> dict[str, Any]:
        if not is_mesh:
            return dict(self.maker.get_rparams(rupture))
        # A surface keeps its dip and strike, but has no place for its width.
        rupture.surface.get_width = functools.partial(attitudes.width, rupture.surface)
        try:
            return dict(self.maker.get_rparams(rupture))
        finally:
            del rupture.surface.get_width

    def _within_reach(self, rupture: Any, reach: float) -> tuple[Sites | None, dict[str, Array]]:
        if self.last[0] is not rupture.surface or self.last[1] != reach:
            rrup = self._measure(rupture, "rrup", self.sites)
            within = rrup <= reach
            self.last = rupture.surface, reach, self.sites.filter(within), {"rrup": rrup[within]}
        return self.last[2:]

    def _measure(self, rupture: Any, name: str, sites: Sites) -> Array:
        if serves(rupture.surface, name):
            return to_rupture(rupture, name, sites)
        with fast_report.leaving(self.maker, f"{name} of {type(rupture.surface).__name__}"):
            if name in CLOSEST:
                points = get_distances(rupture, sites.for_engine(), "clon_clat")
                distances: Array = points[:, CLOSEST.index(name)]
            else:
                distances = get_distances(rupture, sites.for_engine(), name)
        return distances
