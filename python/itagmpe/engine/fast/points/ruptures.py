"""Lists the ruptures that some site may see, each with its run of neighbours."""

from dataclasses import dataclass

import numpy as np

from itagmpe.arrays import Array
from itagmpe.engine.fast.points.gathering import Centres
from itagmpe.engine.fast.points.neighbours import Neighbours
from itagmpe.engine.fast.points.shapes import Shapes
from itagmpe.engine.fast.releases import SERIES

Columns = dict[str, Array]


@dataclass(frozen=True, kw_only=True)
class _Fan:
    """The ruptures of one point."""

    shapes: Array
    # For each: its magnitude's index, its share of that one's rate, and its number in the point.
    magnitude: Array
    share: Array
    number: Array
    # For each magnitude.
    extent: Array
    # The longitudes and latitudes, if they are not the point's.
    places: Array | None = None


def _fan(shapes: Shapes) -> _Fan:
    magnitudes, each, _ = shapes.rows.shape
    return _Fan(
        shapes=shapes.rows.reshape(magnitudes * each, -1),
        magnitude=np.repeat(np.arange(magnitudes), each),
        share=np.tile(shapes.shares, magnitudes),
        number=np.arange(magnitudes * each),
        extent=shapes.extent,
    )


def _fan_of_members(centres: Centres) -> _Fan:
    """Near a collapsed source, each of its points has its own ruptures."""
    magnitudes, fans, index, places, rates = centres.template.magnitudes, [], [], [], []
    members = np.zeros(len(magnitudes))
    for template, lon, lat, own_rates in centres.members:
        fans.append(fan := _fan(template.each))
        among_all = np.searchsorted(magnitudes, template.magnitudes)
        members[among_all] += 1
        index.append(among_all[fan.magnitude])
        places.append(np.full((len(fan.share), 2), (lon, lat)))
        rates.append(np.array(own_rates)[fan.magnitude])
    order = np.argsort(np.concatenate(index), kind="stable")
    magnitude, share = np.concatenate(index)[order], np.concatenate([f.share for f in fans])[order]
    # Since 3.25 the points that have a magnitude share its rate equally.
    if SERIES == "3.23":
        share *= np.concatenate(rates)[order] / centres.rates[0, magnitude]
    else:
        share /= members[magnitude]
    counts = np.bincount(magnitude)
    place_in_magnitude = np.arange(len(order)) - (np.cumsum(counts) - counts)[magnitude]
    return _Fan(
        shapes=np.concatenate([fan.shapes for fan in fans])[order],
        magnitude=magnitude,
        share=share,
        number=magnitude * counts[magnitude] + place_in_magnitude,
        extent=np.full(len(magnitudes), np.inf),
        places=np.concatenate(places)[order],
    )


def ruptures_of(centres: Centres, near: Neighbours, few_sites: bool) -> list[tuple[Array, Columns]]:
    """Tables of shapes, each with the ruptures that refer to it."""
    template, first, last = centres.template, near.starts[:-1, None], near.starts[1:, None]
    if centres.whole is not None:
        return [_listed(centres, near, _fan(template.each), first, last)]
    averaged_from = near.within(template.averaged_beyond)
    # With few sites, all see each rupture if any does.
    if few_sites:
        averaged_from = np.where(averaged_from > first, last, first)
    listed = []
    if (averaged_from > first).any():
        fan = _fan_of_members(centres) if centres.members else _fan(template.each)
        listed.append(_listed(centres, near, fan, first, averaged_from))
    if (averaged_from < last).any():
        listed.append(_listed(centres, near, _fan(template.averaged), averaged_from, last))
    return listed


def _listed(
    centres: Centres, near: Neighbours, fan: _Fan, start: Array, end: Array
) -> tuple[Array, Columns]:
    reach, maker = centres.template.reach, centres.template.maker
    # The engine raises a point's Rrup to the minimum distance before it compares it with the reach.
    if centres.whole is None and "rrup" in maker.REQUIRES_DISTANCES:
        reach = np.where(reach > maker.minimum_distance, reach, 0)
    end = np.minimum(end, near.within(np.where(reach > 0, reach + fan.extent, -1)))
    start = np.broadcast_to(start, end.shape)
    row, shape = (start < end)[:, fan.magnitude].nonzero()
    point, magnitude = near.points[row], fan.magnitude[shape]
    magnitudes = centres.template.magnitudes
    # Models see them rounded, but a point's are stored as they are.
    if centres.whole is not None or not maker.fewsites:
        magnitudes = np.round(magnitudes, 3)
    return fan.shapes, {
        "lon": fan.places[shape, 0] if fan.places is not None else centres.lons[point],
        "lat": fan.places[shape, 1] if fan.places is not None else centres.lats[point],
        # A site at the very limit sees a rupture of a whole source, but not a point's.
        "reach": (reach if centres.whole is None else np.nextafter(reach, np.inf))[magnitude],
        "shape": shape.astype(np.uint32),
        "start": start[row, magnitude].astype(np.uint32),
        "end": end[row, magnitude].astype(np.uint32),
        "mag": magnitudes[magnitude],
        "occurrence_rate": centres.rates[point, magnitude] * fan.share[shape],
        "rup_id": (centres.first_ruptures[point] + fan.number[shape]).astype(np.uint32),
        "owner": centres.owners[point].astype(np.uint32),
    }
