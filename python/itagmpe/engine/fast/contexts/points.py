"""The work of `genctxs_Pp`: the contexts of point sources, and so of areas and multi-points."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from openquake.hazardlib import contexts
from openquake.hazardlib.geo.surface.planar import get_distances_planar

from itagmpe.arrays import Array
from itagmpe.engine.fast import report as fast_report
from itagmpe.engine.fast.contexts.distances import FROM_PLANES, to_planes
from itagmpe.engine.fast.contexts.records import Records, distance_names, why_no_records
from itagmpe.engine.fast.contexts.sites import Sites

# Where a planar record holds each rupture parameter: the field, and the index within it.
_PLANE_PARAMETERS: dict[str, tuple[str, Any]] = {
    "width": ("wlr", np.s_[:, 0]),
    "strike": ("sdr", np.s_[:, 0]),
    "dip": ("sdr", np.s_[:, 1]),
    "rake": ("sdr", np.s_[:, 2]),
    "ztor": ("corners", np.s_[:, 2, 0]),
    "zbot": ("corners", np.s_[:, 2, 3]),
    "hypo_lon": ("hypo", np.s_[:, 0]),
    "hypo_lat": ("hypo", np.s_[:, 1]),
    "hypo_depth": ("hypo", np.s_[:, 2]),
}


def why_not(maker: Any, source: Any, collection: Any) -> str | None:
    if hasattr(getattr(source, "temporal_occurrence_model", None), "get_pmf"):
        return "negative binomial points"
    return why_no_records(maker, collection)


def contexts_of(maker: Any, source: Any, collection: Any) -> Iterator[Any]:
    records, names = Records(maker, collection), distance_names(maker)
    wanted = maker.REQUIRES_RUPTURE_PARAMETERS
    held = {name: _PLANE_PARAMETERS[name] for name in wanted & _PLANE_PARAMETERS.keys()}
    groups = _plane_groups if hasattr(contexts, "_quintets") else _plane_groups_of_3_23
    everywhere = Sites.of(collection)
    for index, magnitude, reach, planes, rates, sites in groups(maker, source, everywhere):
        distances = _to_planes(maker, planes, names, sites)
        for name, values in zip(names, distances, strict=True):
            if maker.minimum_distance and name in maker.REQUIRES_DISTANCES:
                np.maximum(values, maker.minimum_distance, out=values)
        parameters: dict[str, Any] = {name: planes[field][at] for name, (field, at) in held.items()}
        parameters |= {"src_id": source.id, "occurrence_rate": rates}
        if "mag" in wanted:
            parameters["mag"] = magnitude
        if maker.fewsites:
            parameters["rup_id"] = source.offset + index * len(planes) + np.arange(len(planes))
        context = records.join(parameters, sites, names, distances, distances[0] < reach)
        if len(context):
            yield context


# A magnitude's index, the magnitude, its maximum distance, planes, their rates, and their sites.
_Group = tuple[int, float, float, Array, Array, Sites]


def _plane_groups(maker: Any, source: Any, sites: Sites) -> Iterator[_Group]:
    """The engine builds the planes, and chooses the sites that see them averaged."""
    rates = dict(source.get_annual_occurrence_rates())
    for index, magnitude, reach, parts, some in contexts._quintets(maker, source, sites):
        if parts:
            planes = _joined(parts)
            shares = planes["wlr"][:, 2] / len(parts)
            yield index, magnitude, reach, planes, rates[magnitude] * shares, some


def _plane_groups_of_3_23(maker: Any, source: Any, sites: Sites) -> Iterator[_Group]:
    """There the planes hold whole rates, and the caller drops the sites beyond reach."""
    with maker.ir_mon:
        by_magnitude = source.get_planar(maker.shift_hypo)
    reach = {mag: maker.maximum_distance(mag) for mag, _ in source.get_annual_occurrence_rates()}
    farthest = reach[max(mag for mag in reach if reach[mag] > 0)]
    to_centre = sites.get_cdist(source.location)
    within = to_centre <= farthest + source.max_radius(farthest)
    if near := sites.filter(within):
        groups = contexts._quartets(maker, source, near, to_centre[within], reach, by_magnitude)
        for index, magnitude, parts, some in groups:
            if parts:
                planes = _joined(parts)
                yield index, magnitude, reach[magnitude], planes, planes["wlr"][:, 2], some


def _joined(parts: Sequence[Any]) -> Any:
    if len(parts) == 1:
        return np.asarray(parts[0])
    # As plain floats, records are copied whole instead of field by field.
    floats = np.concatenate([np.ascontiguousarray(part).view(np.float64) for part in parts])
    return floats.view(parts[0].dtype)


def _to_planes(maker: Any, planes: Array, names: Sequence[str], sites: Sites) -> Array:
    served = [name for name in names if name in FROM_PLANES]
    distances = to_planes(planes, served, sites)
    for row, name in enumerate(names):
        if name not in served:
            with fast_report.leaving(maker, f"{name} of point sources"):
                values = get_distances_planar(planes, sites.for_engine(), name)
            distances = np.insert(distances, row, values, axis=0)
    return distances
