"""Gathers the points of a task's sources, so that all that are alike go together."""

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from openquake.hazardlib.source.point import CollapsedPointSource, PointSource

from itagmpe.arrays import Array
from itagmpe.engine.fast.contexts.distances import FROM_PLANES
from itagmpe.engine.fast.contexts.records import why_no_records
from itagmpe.engine.fast.points import packing
from itagmpe.engine.fast.points.sets import Alike, PointSet, likeness
from itagmpe.engine.fast.points.shapes import Template


def is_made_of_points(source: Any) -> bool:
    return type(source) in (PointSet, PointSource, CollapsedPointSource) or packing.can_pack(source)


def why_not(maker: Any, source: Any, source_filter: Any) -> str | None:
    if hasattr(source.temporal_occurrence_model, "get_pmf"):
        return "negative binomial points"
    if maker.deltagetter:
        return "points with aftershock rates"
    # Of a source that the engine leaves whole, it measures each rupture as a fault's.
    if packing.can_pack(source) and not (
        set(FROM_PLANES) >= maker.REQUIRES_DISTANCES
        and "in_cshm" not in maker.REQUIRES_RUPTURE_PARAMETERS
    ):
        return "unsplit zones, for these models"
    return why_no_records(maker, source_filter.sitecol)


@dataclass(frozen=True, kw_only=True)
class Centres:
    """Points with one template."""

    template: Template
    lons: Array
    lats: Array
    rates: Array
    # For each point: the number of its first rupture, and its source's place in the task.
    first_ruptures: Array
    owners: Array
    # The source, if the engine left it whole; no rupture of it is then averaged.
    whole: Any = None
    # The points within a collapsed source: the template, longitude, latitude and rates of each.
    members: Sequence[tuple[Template, float, float, Sequence[float]]] = ()


class Gathering:
    def __init__(self, maker: Any, source_filter: Any) -> None:
        self.maker, self.source_filter = maker, source_filter
        self._templates: dict[Hashable, Template] = {}
        self._alike: dict[Template, list[tuple[Any, ...]]] = {}
        self._apart: list[tuple[int, Any]] = []

    def add(self, owner: int, source: Any) -> bool:
        """False for a source that lists a magnitude twice, of which the engine keeps one rate."""
        if type(source) is PointSet:
            step = getattr(source, "multiplicity", 1)
            parts = [(part, source.offset + step * part.offsets) for part in source.parts]
            if any(_repeats(part.magnitudes) for part, _ in parts):
                return False
            for part, firsts in parts:
                columns = part.lons, part.lats, part.rates_by_point, firsts, [owner] * len(firsts)
                template = self._template(part.example, part.magnitudes)
                self._alike.setdefault(template, []).append(columns)
        elif type(source) is PointSource:
            (magnitudes, rates), place = packing.magnitudes_and_rates(source), source.location
            if _repeats(magnitudes) or not magnitudes or place.z:
                return False
            point = [place.x], [place.y], [rates], [source.offset], [owner]
            self._alike.setdefault(self._template(source, magnitudes), []).append(point)
        elif any(_repeats(getattr(mfd, "magnitudes", ())) for mfd in _distributions(source)):
            return False
        else:
            self._apart.append((owner, source))
        return True

    def __iter__(self) -> Iterator[Centres]:
        for template, runs in self._alike.items():
            lons, lats, rates, firsts, owners = map(np.concatenate, zip(*runs, strict=True))
            yield Centres(
                template=template,
                lons=lons,
                lats=lats,
                rates=rates,
                first_ruptures=firsts,
                owners=owners,
            )
        for owner, source in self._apart:
            if type(source) is CollapsedPointSource:
                yield from self._collapsed(owner, source)
            elif self.source_filter.get_close_sites(source) is not None:
                points = packing.points_of(source, is_split=False)
                for part in points.parts(np.arange(len(points.lons))):
                    yield self._whole(owner, source, part)

    def _template(self, point: Any, magnitudes: tuple[float, ...]) -> Template:
        key = likeness(point, magnitudes)
        if key not in self._templates:
            self._templates[key] = Template(point, magnitudes, self.maker)
        return self._templates[key]

    def _whole(self, owner: int, source: Any, part: Alike) -> Centres:
        return Centres(
            template=self._template(part.example, part.magnitudes),
            lons=part.lons,
            lats=part.lats,
            rates=part.rates_by_point,
            first_ruptures=source.offset + part.offsets,
            owners=np.full(len(part.lons), owner),
            whole=source,
        )

    def _collapsed(self, owner: int, source: Any) -> Iterator[Centres]:
        nearest = self.source_filter.sitecol.get_cdist(source.location).min()
        if nearest > 1.5 * self.maker.maximum_distance.y.max() + source.ps_grid_spacing:
            return
        members = []
        for point in source.pointsources:
            magnitudes, rates = packing.magnitudes_and_rates(point)
            place = point.location
            members.append((self._template(point, magnitudes), place.x, place.y, rates))
        magnitudes, rates = packing.magnitudes_and_rates(source)
        yield Centres(
            template=Template(source, magnitudes, self.maker),
            lons=np.array([source.location.x]),
            lats=np.array([source.location.y]),
            rates=np.array([rates]),
            first_ruptures=np.array([source.offset]),
            owners=np.array([owner]),
            members=members,
        )


def _repeats(magnitudes: Sequence[float]) -> bool:
    return len(set(magnitudes)) < len(magnitudes)


def _distributions(source: Any) -> Any:
    if type(source) is CollapsedPointSource:
        return source.pdata["mfd"].uni
    return source.mfd if hasattr(source.mfd, "kwargs") else [source.mfd]
