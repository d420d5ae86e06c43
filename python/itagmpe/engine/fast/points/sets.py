"""A run of a source's points as one source. Datastores name `PointSet` and `Alike`: keep both."""

import copy
import functools
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from openquake.hazardlib.calc.filters import SourceFilter
from openquake.hazardlib.contexts import ContextMaker
from openquake.hazardlib.geo import Mesh, Point
from openquake.hazardlib.geo.utils import get_bounding_box
from openquake.hazardlib.mfd import ArbitraryMFD
from openquake.hazardlib.source.base import BaseSeismicSource

from itagmpe.arrays import Array


@dataclass(frozen=True, kw_only=True)
class Alike:
    """Points that differ only in their places and rates."""

    # The engine's point source, for all else.
    example: Any
    magnitudes: tuple[float, ...]
    lons: Array
    lats: Array
    # Shaped (points, magnitudes), or with one row for all.
    rates: Array
    # The ruptures before each point's, in its source.
    offsets: Array

    @property
    def ruptures(self) -> int:
        return len(self.lons) * len(self.magnitudes) * int(self.example.count_nphc())

    @property
    def rates_by_point(self) -> Array:
        return np.broadcast_to(self.rates, (len(self.lons), len(self.magnitudes)))


def likeness(point: Any, magnitudes: tuple[float, ...]) -> Hashable:
    """Equal for points whose ruptures differ only in their places and rates."""
    scaling, ratio = point.magnitude_scaling_relationship, point.rupture_aspect_ratio
    depths = point.upper_seismogenic_depth, point.lower_seismogenic_depth
    return (
        magnitudes,
        (type(scaling), *vars(scaling).items()),
        # The engine's arithmetic follows the precision of these.
        *((type(value), value) for value in depths),
        (type(ratio), ratio if np.isscalar(ratio) else id(ratio)),
        tuple((p, each.strike, each.dip, each.rake) for p, each in _data(point, "nodal_plane")),
        tuple(_data(point, "hypocenter")),
        tuple(getattr(point, "hypo_dip_fracs", None) or ()),
    )


def _data(point: Any, name: str) -> Any:
    return getattr(point, f"{name}_distribution").data


class PointSet(BaseSeismicSource):
    """Takes the place of consecutive point sources among those that a source splits into."""

    MODIFICATIONS: frozenset[str] = frozenset()
    splittable = False

    def __init__(self, source: Any, first: int, parts: Sequence[Alike]) -> None:
        self.__dict__.update({key: value for key, value in vars(source).items() if key not in _OWN})
        # Not of the class, since the engine finds a code's class among all the subclasses.
        self.code = b"P"
        self.source_id = f"{source.source_id}.{first}"
        self.parts = parts
        set_rupture_count(self, self.count_ruptures())
        _teach_the_engine()

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(state)
        _teach_the_engine()

    def __iter__(self) -> Iterator[Any]:
        shared = {key: vars(self)[key] for key in _OF_EACH_POINT if key in vars(self)}
        for part in self.parts:
            places = zip(part.lons, part.lats, part.rates_by_point, part.offsets, strict=True)
            for lon, lat, rates, offset in places:
                point = copy.copy(part.example)
                vars(point).update(shared, location=Point(lon, lat), scaling_rate=1)
                point.mfd = ArbitraryMFD(list(part.magnitudes), list(rates))
                point.offset = self.offset + int(offset) * getattr(self, "multiplicity", 1)
                set_rupture_count(point, point.count_ruptures())
                yield point

    def iter_ruptures(self, **options: Any) -> Iterator[Any]:
        for point in self:
            yield from point.iter_ruptures(**options)

    def count_ruptures(self) -> int:
        return sum(part.ruptures for part in self.parts)

    def get_annual_occurrence_rates(self) -> list[tuple[float, float]]:
        totals: dict[float, float] = {}
        for part in self.parts:
            for magnitude, rate in zip(part.magnitudes, part.rates_by_point.sum(0), strict=True):
                totals[magnitude] = totals.get(magnitude, 0) + rate
        return sorted(totals.items())

    def get_min_max_mag(self) -> tuple[float, float]:
        magnitudes = self.get_mags()
        return magnitudes[0], magnitudes[-1]

    def get_bounding_box(self, distance: float) -> Any:
        # No point is taken from farther than this: its radius counts for half the reach at most.
        return get_bounding_box({"lon": self.mesh.lons, "lat": self.mesh.lats}, 1.5 * distance)

    @property
    def mesh(self) -> Any:
        return Mesh(*np.hstack([(part.lons, part.lats) for part in self.parts]))

    @property
    def polygon(self) -> Any:
        return self.mesh.get_convex_hull()

    def wkt(self) -> str:
        return str(self.polygon.wkt)


_OWN = ("mfd", "mesh", "polygon", "rupture_aspect_ratio")
_OF_EACH_POINT = ("source_id", "id", "grp_id", "trt_smr", "sampling", "samples", "smweight")


def set_rupture_count(source: Any, count: int) -> None:
    is_property = isinstance(type(source).num_ruptures, property)
    setattr(source, "_num_ruptures" if is_property else "num_ruptures", count)


@functools.cache
def _teach_the_engine() -> None:
    """Whoever asks the engine for a set's contexts gets its points', with the fast path or not."""
    name = "get_ctxs" if hasattr(ContextMaker, "get_ctxs") else "get_ctx_iter"
    engine = getattr(ContextMaker, name)

    def of_points(maker: Any, points: PointSet, sites: Any) -> Iterator[Any]:
        chosen = SourceFilter(sites.complete, maker.maximum_distance)
        for point in points:
            close = chosen.get_close_sites(point)
            if close is not None and (close := close.filter(np.isin(close.sids, sites.sids))):
                yield from engine(maker, point, close)

    @functools.wraps(engine)
    def contexts(self: Any, src: Any, sitecol: Any, *more: Any, **options: Any) -> Any:
        if isinstance(src, PointSet):
            return of_points(self, src, sitecol)
        return engine(self, src, sitecol, *more, **options)

    setattr(ContextMaker, name, contexts)
