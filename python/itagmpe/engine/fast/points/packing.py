"""Splits area and multi-point sources as the engine does, but into arrays."""

import copy
import itertools
import re
from collections.abc import Sequence
from types import SimpleNamespace
from typing import Any, NamedTuple

import numpy as np
import shapely
from openquake.hazardlib.geo import Mesh, geodetic, utils
from openquake.hazardlib.source import AreaSource, MultiPointSource, multi_point

from itagmpe.arrays import Array
from itagmpe.engine.fast.points.sets import Alike, PointSet


def can_pack(source: Any) -> bool:
    """Only the engine's own classes, since a subclass may split in its own way."""
    if type(source) is MultiPointSource:
        return not source.mesh.depths.any()
    return type(source) is AreaSource


def discretize(polygon: Any, spacing: float) -> Any:
    """The mesh of `Polygon.discretize`, from the same steps taken along all the rows at once."""
    polygon._init_polygon2d()
    west, east, north, south = polygon._bbox
    rows = [north]
    while rows[-1] > south:
        rows.append(geodetic.point_at(west, rows[-1], 180, spacing)[1])
    lats = np.array(rows[:-1], dtype=np.float64)
    columns, before_the_end = [np.full(len(lats), west)], [np.ones(len(lats), dtype=bool)]
    while before_the_end[-1].any():
        columns.append(geodetic.point_at(columns[-1], lats, 90, spacing)[0])
        ahead = utils.get_longitudinal_extent(columns[-1], east) > 0
        before_the_end.append(before_the_end[-1] & ahead)
    row, column = np.transpose(before_the_end).nonzero()
    lons, lats = np.array(columns, dtype=np.float64)[column, row], lats[row]
    inside = shapely.contains_xy(polygon._polygon2d, *polygon._projection(lons, lats))
    # The engine words the refusal of a zone without a point.
    return Mesh(lons[inside], lats[inside]) if inside.any() else polygon.discretize(spacing)


class Points(NamedTuple):
    """A source's points. Those of a kind share an example and magnitudes."""

    lons: Array
    lats: Array
    kinds: Array
    examples: list[tuple[Any, tuple[float, ...]]]
    # For each point, or once for all.
    rates: Sequence[Sequence[float]]

    @property
    def ruptures(self) -> Array:
        """Of each point."""
        counts = [len(magnitudes) * point.count_nphc() for point, magnitudes in self.examples]
        return np.array(counts)[self.kinds]

    def parts(self, chosen: Array) -> list[Alike]:
        """Their ruptures are numbered in the order of `chosen`."""
        counts, kinds = self.ruptures[chosen], self.kinds[chosen]
        offsets, parts = np.cumsum(counts) - counts, []
        for kind in np.unique(kinds[counts > 0]):
            some, (example, magnitudes) = chosen[kinds == kind], self.examples[kind]
            rates = self.rates if len(self.rates) == 1 else [self.rates[i] for i in some]
            part = Alike(
                example=example,
                magnitudes=magnitudes,
                lons=self.lons[some],
                lats=self.lats[some],
                rates=np.array(rates, dtype=np.float64),
                offsets=offsets[kinds == kind],
            )
            parts.append(part)
        return parts


def points_of(source: Any, is_split: bool, mesh: Any = None) -> Points:
    """`mesh` is an area's, if it has been cut up already."""
    if type(source) is MultiPointSource:
        return _of_multi_point(source)
    if mesh is None:
        mesh = discretize(source.polygon, source.area_discretization)
    # The engine shares out the rates, in its own way for each kind of distribution.
    meshed = copy.copy(source)
    meshed.polygon = SimpleNamespace(discretize=lambda _: mesh)
    example = next(iter(meshed))
    if is_split and hasattr(source, "scaling_rate"):
        example.scaling_rate = source.scaling_rate
    magnitudes, rates = magnitudes_and_rates(example)
    kinds = np.zeros(len(mesh), dtype=int)
    return Points(mesh.lons, mesh.lats, kinds, [(example, magnitudes)], [rates])


def _of_multi_point(source: Any) -> Points:
    point = next(iter(source))
    known: dict[object, int] = {}
    examples: list[tuple[Any, tuple[float, ...]]] = []
    kinds, all_rates = [], []
    for index, point.mfd in enumerate(source.mfd):
        ratio = point.rupture_aspect_ratio = multi_point.get(source.rupture_aspect_ratio, index)
        magnitudes, rates = magnitudes_and_rates(point)
        key = magnitudes, ratio if np.isscalar(ratio) else id(ratio)
        kinds.append(known.setdefault(key, len(known)))
        if len(known) > len(examples):
            examples.append((copy.copy(point), magnitudes))
        all_rates.append(rates)
    lons, lats = np.array([source.mesh.lons, source.mesh.lats], dtype=np.float64)
    return Points(lons, lats, np.array(kinds), examples, all_rates)


def magnitudes_and_rates(point: Any) -> tuple[tuple[float, ...], tuple[float, ...]]:
    pairs = point.get_annual_occurrence_rates()
    magnitudes, rates = zip(*pairs, strict=True) if pairs else ((), ())
    return magnitudes, rates


def split(source: Any, size: int, least_magnitude: float, mesh: Any = None) -> list[Any] | None:
    """Sets of `size` points; None where the engine would leave the source whole, or refuse it."""
    points = points_of(source, True, mesh)
    if len(points.lons) == 1 or not all(magnitudes for _, magnitudes in points.examples):
        return None
    order = list(range(len(points.lons)))
    # The engine numbers ruptures by the first number after such a sign in a point's name, and
    # then in the order of the names.
    if re.search("[:.;]", source.source_id):
        order.sort(key=str)
    is_kept = [magnitudes[-1] >= least_magnitude for _, magnitudes in points.examples]
    kept = np.array(order)[np.array(is_kept)[points.kinds[order]]]
    runs = itertools.pairwise([*range(0, len(kept), size), len(kept)])
    return [PointSet(source, kept[start], points.parts(kept[start:end])) for start, end in runs]
