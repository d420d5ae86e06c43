"""The contexts of many point sources, in batches of one magnitude."""

import itertools
from collections.abc import Iterator
from typing import Any

import numpy as np
from openquake.hazardlib.geo.surface.planar import get_distances_planar, planar_array_dt

from itagmpe import _core
from itagmpe.arrays import Array
from itagmpe.engine.fast import report
from itagmpe.engine.fast.contexts.distances import FROM_PLANES
from itagmpe.engine.fast.contexts.records import Records, as_bytes, as_records, distance_names
from itagmpe.engine.fast.contexts.sites import Sites
from itagmpe.engine.fast.points.gathering import Gathering
from itagmpe.engine.fast.points.neighbours import neighbours_of
from itagmpe.engine.fast.points.ruptures import Columns, ruptures_of

# Ruptures, and pairs of a point and a site, that are sorted by magnitude together: 15 MB of each.
_MOST_RUPTURES = 1 << 17
_MOST_PAIRS = 1 << 17
# Enough to repay a call of a model, and few enough for its arrays to stay in the cache.
_ROWS_PER_BATCH = 1 << 15

# Where the engine's record of a plane holds each parameter: the component, field and column.
_PARAMETERS = {
    "width": (0, "wlr", 0),
    "strike": (0, "sdr", 0),
    "dip": (1, "sdr", 0),
    "rake": (2, "sdr", 0),
    "ztor": (2, "corners", 0),
    "zbot": (2, "corners", 3),
    "hypo_lon": (0, "hypo", 0),
    "hypo_lat": (1, "hypo", 0),
    "hypo_depth": (2, "hypo", 0),
}


class Batches:
    """The records' `src_id` is the source's place in the task, as it was given to the gathering."""

    def __init__(self, gathering: Gathering) -> None:
        self.gathering, self.maker = gathering, gathering.maker
        collection = gathering.source_filter.sitecol
        self.sites, self.records = Sites.of(collection), Records(self.maker, collection)
        fields = self.records.dtype.fields
        self.names = distance_names(self.maker)
        self.distances = [(fields[name][1], name) for name in self.names]
        self.parameters = [
            (
                fields[name][1],
                (row * planar_array_dt.itemsize + planar_array_dt.fields[field][1]) // 8 + column,
            )
            for name, (row, field, column) in _PARAMETERS.items()
            if name in self.maker.REQUIRES_RUPTURE_PARAMETERS
        ]

    def __iter__(self) -> Iterator[Any]:
        shapes: list[Array] = []
        ruptures: list[Columns] = []
        neighbours: list[Array] = []
        shape_count = rupture_count = pair_count = 0
        xyz = np.ascontiguousarray(self.sites.positions[:3].T)
        for centres in self.gathering:
            each = len(centres.template.magnitudes) * (centres.template.point.count_nphc() + 1)
            most = _MOST_RUPTURES // (2 * each)
            for near in neighbours_of(centres, self.gathering.source_filter, xyz, most):
                for table, columns in ruptures_of(centres, near, self.maker.fewsites):
                    columns["shape"] += shape_count
                    columns["start"] += pair_count
                    columns["end"] += pair_count
                    shapes.append(table)
                    ruptures.append(columns)
                    shape_count += len(table)
                    rupture_count += len(columns["shape"])
                neighbours.append(near.sites)
                pair_count += len(near.sites)
                if max(rupture_count, shape_count) > _MOST_RUPTURES or pair_count > _MOST_PAIRS:
                    yield from self._by_magnitude(shapes, ruptures, neighbours)
                    shapes, ruptures, neighbours = [], [], []
                    shape_count = rupture_count = pair_count = 0
        if rupture_count:
            yield from self._by_magnitude(shapes, ruptures, neighbours)

    def _by_magnitude(
        self, tables: list[Array], listed: list[Columns], runs: list[Array]
    ) -> Iterator[Any]:
        shapes, neighbours = np.concatenate(tables), np.concatenate(runs).astype(np.uint32)
        positions = self.sites.positions.take(neighbours, axis=1)
        ruptures = {key: np.concatenate([each.pop(key) for each in listed]) for key in [*listed[0]]}
        magnitudes = np.round(ruptures["mag"], 3)
        order = np.argsort(magnitudes, kind="stable")
        changes = np.flatnonzero(np.diff(magnitudes[order])) + 1
        for group in np.split(order, changes) if len(order) else ():
            rows = np.cumsum(ruptures["end"][group] - ruptures["start"][group], dtype=np.int64)
            even = np.linspace(0, rows[-1], rows[-1] // _ROWS_PER_BATCH + 2)
            for start, end in itertools.pairwise(np.unique(np.searchsorted(rows, even, "right"))):
                some = {key: column[group[start:end]] for key, column in ruptures.items()}
                contexts = self._contexts(shapes, some, positions, neighbours)
                if len(contexts):
                    yield contexts

    def _contexts(self, shapes: Array, some: Columns, positions: Array, neighbours: Array) -> Any:
        maker, records = self.maker, np.zeros(len(some["shape"]), self.records.dtype)
        records["src_id"], records["occurrence_rate"] = some["owner"], some["occurrence_rate"]
        if "mag" in maker.REQUIRES_RUPTURE_PARAMETERS:
            records["mag"] = some["mag"]
        if maker.fewsites:
            records["rup_id"] = some["rup_id"]
        used, shape = np.unique(some["shape"], return_inverse=True)
        content, planes, undecided = _core.point_contexts(
            shapes[used],
            np.column_stack([some["lon"], some["lat"], some["reach"]]),
            np.column_stack([shape.astype(np.uint32), some["start"], some["end"]]),
            as_bytes(records),
            positions,
            neighbours,
            self.records.sites,
            self.distances,
            self.parameters,
        )
        contexts = as_records(content, self.records.record_type)
        if len(undecided):
            self._settle(np.asarray(contexts), planes, *undecided.reshape(-1, 3).T)
        if maker.minimum_distance:
            for name in maker.REQUIRES_DISTANCES:
                np.maximum(contexts[name], maker.minimum_distance, out=contexts[name])
        return contexts

    def _settle(
        self, contexts: Array, planes: Array, row: Array, plane: Array, site: Array
    ) -> None:
        """The engine measures where its formula jumps, and the distances that have no kernel."""
        planes = planes.view(planar_array_dt).reshape(-1, 3).view(np.recarray)
        for name in self.names[1:]:
            if name not in FROM_PLANES:
                report.leaving(self.maker, f"{name} of point sources").counts += 1
            [open_] = np.isnan(contexts[name][row]).nonzero()
            open_ = open_[np.argsort(site[open_], kind="stable")]
            for some in np.split(open_, np.flatnonzero(np.diff(site[open_])) + 1):
                if len(some):
                    one = self.sites.whole.filtered(site[some[:1]])
                    values = get_distances_planar(planes[plane[some]], one, name)
                    contexts[name][row[some]] = values[:, 0]
