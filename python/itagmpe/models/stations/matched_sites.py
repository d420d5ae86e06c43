"""Says, for a log or a result's notes, which sites took a station's term."""

from collections.abc import Iterable, Iterator

import numpy as np

from itagmpe.arrays import Array
from itagmpe.models.stations.model import StationTermsGMPE
from itagmpe.models.stations.places import NONE, SAME_PLACE_KM, has_same_ground
from itagmpe.tabular.notes import counted, listed

_MOST_NAMED = 5


def matched_sites(
    model: StationTermsGMPE, lon: Array, lat: Array, vs30: Array, ids: Array | None = None
) -> Iterator[str]:
    """Sentences with no full stop. The rows of one site count once."""
    lon, lat, vs30, ids = _distinct(lon, lat, vs30, ids)
    stations = model.terms.stations
    if model.station is not None:
        yield from _named(model, model.station, vs30)
        return
    found = model.match(lon, lat, vs30, ids)
    taken = found.station[found.station != NONE]
    said = f"{len(taken):,} of {counted(len(lon), 'site')} matched a station"
    if len(taken):
        said += f": {_few(_with_count(model, number) for number in np.unique(taken))}"
    if len(taken) < len(lon):
        low, high = (f"{factor:.2f}" for factor in model.constant_factors())
        factor = low if low == high else f"{low} to {high}, by measure"
        said += (
            f". Any other gets {model.terms.base.name} times the fit's constant ({factor}), with "
            "the whole between-station variance"
        )
    yield said
    if not len(taken) and np.isnan(stations.lon + stations.lat).all():
        yield 'the stations have no coordinates; name one with station="CODE"'
    elif not len(taken) and ids is None and np.isnan(lon + lat).all():
        yield 'the sites have no lon and lat; give them, or name a station with station="CODE"'

    if (sites := np.flatnonzero(found.other_ground != NONE)).size:
        cases = (
            f"{stations.ids[number]} has {_speed(stations.vs30[number])} and the site {_speed(own)}"
            for number, own in zip(found.other_ground[sites], vs30[sites], strict=True)
        )
        yield (
            f"no term for {counted(len(sites), 'site')} at a station but without its Vs30 or its "
            f"site class: {_few(cases)}"
        )
    if (sites := np.flatnonzero(found.rival != NONE)).size:
        cases = (
            f"{stations.ids[found.station[site]]} rather than {stations.ids[found.rival[site]]}"
            for site in sites
        )
        yield (
            f"where two stations are within {1000 * SAME_PLACE_KM:g} m of a site, the nearer is "
            f'taken, or else the one with more records: {_few(cases)}. station="CODE" chooses'
        )


def _named(model: StationTermsGMPE, number: int, vs30: Array) -> Iterator[str]:
    stations = model.terms.stations
    yield f"every site takes the term of {_with_count(model, number)}, which the option names"
    own = np.full(len(vs30), stations.vs30[number])
    differs = ~has_same_ground(vs30, own, model.class_limits) & ~np.isnan(vs30 + own)
    if differs.any():
        yield (
            f"the term of {stations.ids[number]} is relative to {_speed(own[0])}, and is not valid "
            f"for a site of {_few(map(_speed, np.unique(vs30[differs])))}"
        )


def _distinct(
    lon: Array, lat: Array, vs30: Array, ids: Array | None
) -> tuple[Array, Array, Array, Array | None]:
    codes = np.zeros(len(lon)) if ids is None else np.unique(ids, return_inverse=True)[1]
    keys = np.nan_to_num(np.array([lon, lat, vs30, codes], float), nan=-999)
    order = np.lexsort(keys)
    is_new = np.append(True, np.diff(keys[:, order]).any(axis=0))[: len(order)]
    rows = np.sort(order[is_new])
    return lon[rows], lat[rows], vs30[rows], None if ids is None else ids[rows]


def _with_count(model: StationTermsGMPE, number: int) -> str:
    stations = model.terms.stations
    return f"{stations.ids[number]} ({counted(int(stations.records[number]), 'record')})"


def _speed(vs30: float) -> str:
    return "no Vs30" if np.isnan(vs30) else f"{vs30:.4g} m/s"


def _few(items: Iterable[str]) -> str:
    return listed(list(dict.fromkeys(items)), most=_MOST_NAMED)
