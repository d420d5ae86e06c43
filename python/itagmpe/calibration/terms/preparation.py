"""From a table and the settings to a regression that can be solved."""

import numpy as np

from itagmpe.arrays import Array
from itagmpe.calibration.amplitudes.data import Amplitudes
from itagmpe.calibration.settings import GIT, Settings
from itagmpe.calibration.terms.inversion import Inversion, Scheme
from itagmpe.calibration.terms.network import connected, station_places
from itagmpe.calibration.terms.nodes import (
    name_gaps,
    occupied_nodes,
    suitable_nodes,
    usual_reference,
)
from itagmpe.calibration.terms.outliers import without_outliers
from itagmpe.tabular.notes import Notes, Weight, counted, listed


def prepared(data: Amplitudes, settings: Settings, notes: Notes) -> Inversion:
    if settings.nodes:
        first, last = settings.nodes[0], settings.nodes[-1]
        is_inside = (first <= data.distances) & (data.distances <= last)
        if not is_inside.any():
            raise ValueError(f"no record lies within the nodes, {first:g} to {last:g} km")
        if outside := int((~is_inside).sum()):
            notes.add(
                f"Left out: {counted(outside, 'record')} outside {first:g} to {last:g} km.",
                "left out",
                Weight.CHANGES,
            )
        data = data.only(is_inside[:, None])
    data = without_outliers(connected(data, settings.reference_stations, notes), notes)
    if settings.reference_hv:
        data = _with_reference_ratio(data, settings, notes)
    data = connected(data, settings.reference_stations, notes)
    name_gaps(data.distances, notes)
    nodes, reference = _nodes(data, settings, notes)
    anchors = station_places(data, settings.reference_stations)
    anchor_terms = np.zeros((len(anchors), len(data.frequencies)))
    if settings.reference_hv:
        anchor_terms = _ln_ratios(data, anchors)
    scheme = Scheme(
        nodes=nodes,
        smoothing=settings.smoothing_weight,
        reference=reference,
        in_two_steps=settings.method == GIT,
        anchors=anchors,
        anchor_terms=anchor_terms,
    )
    return Inversion(data, scheme)


def _ln_ratios(data: Amplitudes, stations: list[int]) -> Array:
    """Each station's mean ln H/V, as (stations, frequencies)."""
    ratios = np.ma.masked_invalid(data.logarithm() - data.logarithm("vertical"))
    return np.array([ratios[data.stations == i].mean(axis=0).filled(np.nan) for i in stations])


def _with_reference_ratio(data: Amplitudes, settings: Settings, notes: Notes) -> Amplitudes:
    if "vertical" not in data.measures:
        raise ValueError("--reference-hv needs vertical components, or a column named vertical")
    ratios = _ln_ratios(data, station_places(data, settings.reference_stations))
    is_known: Array = ~np.isnan(ratios).max(axis=0)
    if not is_known.any():
        raise ValueError("--reference-hv: a reference station has no vertical amplitudes")
    if not is_known.all():
        hertz = listed(data.frequencies[~is_known])
        notes.add(
            f"Left out: {hertz} Hz, where a reference station has no H/V.",
            "left out",
            Weight.CHANGES,
        )
    return data.only(is_known[None, :])


def _nodes(data: Amplitudes, settings: Settings, notes: Notes) -> tuple[Array, int]:
    """Chooses the nodes, and the place of the reference distance among them."""
    reference = settings.reference_distance
    usual = 0.0 if settings.method == GIT else usual_reference(data.distances)
    if settings.nodes:
        nodes = occupied_nodes(settings.nodes, data.distances, notes)
        if reference is not None and reference not in nodes:
            raise ValueError(
                f"the reference distance, {reference:g} km, must be one of the nodes that have "
                f"records: {listed(nodes)}"
            )
    else:
        nodes = suitable_nodes(data.distances, reference or usual or None)
    place = int(np.abs(nodes - (reference or usual)).argmin())
    if not settings.nodes:
        notes.add(
            f"Assumed: distance nodes at {listed(nodes)} km, to suit the records, with the "
            f"distance term 0 at {nodes[place]:g} km (see --nodes and --reference-distance).",
            "nodes",
        )
    return nodes, place
