"""Which records are of one station. A code alone does not tell: archives reuse them."""

from collections.abc import Iterator, Sequence

import numpy as np

from itagmpe.arrays import Array
from itagmpe.flatfiles.columns import lacking
from itagmpe.flatfiles.flatfile import Flatfile
from itagmpe.models.stations.places import (
    NONE,
    PLACE_MARK,
    SAME_CODE_KM,
    SAME_PLACE_KM,
    SAME_VS30,
    Stations,
    positions,
    tree_of,
)
from itagmpe.tabular.notes import Notes, Weight, counted, listed

TOPIC = "stations"
_MOST_NAMED = 6


def identify(records: Flatfile) -> tuple[Stations, Array]:
    """The stations, and each record's: `NONE` where that is not known."""
    ids = records.identifiers("station_id")
    if ids is None:
        raise lacking(records.sheet, "station_id", "station terms need")
    lon, lat, vs30 = records.given("lon"), records.given("lat"), records.quietly("vs30")
    # Archives write 0, 0 for a place that they do not know.
    is_placed = ~np.isnan(lon + lat) & ((lon != 0) | (lat != 0))
    points = positions(np.where(is_placed, lon, np.nan), lat)

    codes, code_of = np.unique(ids.astype(str), return_inverse=True)
    by_code = np.split(np.argsort(code_of, kind="stable"), np.cumsum(np.bincount(code_of))[:-1])
    found: dict[str, Array] = {}
    shared = []
    for code, rows in zip(codes.tolist(), by_code, strict=True):
        places = list(_places(rows[is_placed[rows]], points)) if code else []
        if len(places) > 1:
            shared.append(code)
            found |= {f"{code}{PLACE_MARK}{n}": part for n, part in enumerate(places, start=1)}
        elif code:
            found[code] = rows
    station_of = np.full(records.count, NONE)
    for number, rows in enumerate(found.values()):
        station_of[rows] = number

    firsts = _commonest(station_of, np.where(is_placed, lon + 1j * lat, np.nan), len(found))
    stations = Stations(
        ids=tuple(found),
        lon=firsts.real,
        lat=np.where(np.isnan(firsts), np.nan, firsts.imag),
        vs30=_commonest(station_of, vs30, len(found)),
        records=np.array([len(rows) for rows in found.values()]),
    )
    _note_identities(stations, station_of, shared, vs30, records.notes)
    return stations, station_of


def _places(rows: Array, points: Array) -> Iterator[Array]:
    """Groups of rows, each within `SAME_CODE_KM` of its first."""
    while len(rows):
        is_near = np.linalg.norm(points[rows] - points[rows[0]], axis=1) <= SAME_CODE_KM
        yield rows[is_near]
        rows = rows[~is_near]


def _commonest(station_of: Array, values: Array, count: int) -> Array:
    """The value that most of each station's records give, or NaN if none gives any."""
    known = (station_of != NONE) & ~np.isnan(values)
    distinct, value_of = np.unique(values[known], return_inverse=True)
    pairs, votes = np.unique(station_of[known] * len(distinct) + value_of, return_counts=True)
    stations, choices = np.divmod(pairs, max(len(distinct), 1))
    order = np.lexsort((-votes, stations))
    best = order[np.unique(stations[order], return_index=True)[1]]
    commonest = np.full(count, np.nan, values.dtype)
    commonest[stations[best]] = distinct[choices[best]]
    return commonest


def _note_identities(
    stations: Stations, station_of: Array, shared: Sequence[str], vs30: Array, notes: Notes
) -> None:
    def say(text: str, names: Sequence[str] | Array, weight: Weight = Weight.CHANGES) -> None:
        if len(names):
            notes.add(f"{text}: {listed(names, most=_MOST_NAMED)}.", TOPIC, weight)

    ids = np.array(stations.ids)
    say(
        f"Where one code names places over {SAME_CODE_KM:g} km apart, each is a station, called "
        f"CODE{PLACE_MARK}1, CODE{PLACE_MARK}2 and so on",
        shared,
    )
    if count := int((station_of == NONE).sum()):
        notes.add(
            f"The station of {counted(count, 'record')} is unknown, for want of an id or of the "
            "coordinates that tell a code's places apart. Each counts as a station with no term.",
            TOPIC,
            Weight.CHANGES,
        )
    placed = np.flatnonzero(~np.isnan(stations.lon))
    tree = tree_of(positions(stations.lon[placed], stations.lat[placed]))
    nearest, neighbour = tree.query(tree.data, k=2, distance_upper_bound=SAME_PLACE_KM)
    pairs = np.unique(np.sort(neighbour[np.isfinite(nearest[:, 1])], axis=1), axis=0)
    say(
        f"{counted(len(np.unique(pairs)), 'station')} lie within {1000 * SAME_PLACE_KM:g} m of "
        "another. Each keeps its own term, and a site takes the nearest that has its Vs30",
        ["/".join(ids[placed[pair]]) for pair in pairs],
        Weight.ASSUMED,
    )
    known = station_of != NONE
    differs = np.abs(np.log(vs30[known] / stations.vs30[station_of[known]])) > np.log(SAME_VS30)
    say(
        "The records of a station differ in Vs30, and its term is given the commonest",
        ids[np.unique(station_of[known][differs])],
    )


def note_unmatchable(stations: Stations, has_term: Array, notes: Notes) -> None:
    """After the fit, since a base model that reads Vs30 gives no term to a station without one."""
    ids = np.array(stations.ids)[has_term]
    for what, values in (("coordinates", stations.lon), ("Vs30", stations.vs30)):
        if (lacks := np.isnan(values[has_term])).any():
            which = "The stations have" if lacks.all() else f"Some stations ({lacks.sum():,}) have"
            notes.add(
                f'{which} no {what}, so a job takes their terms only by the option station="CODE": '
                f"{listed(ids[lacks], most=_MOST_NAMED)}.",
                TOPIC,
                Weight.CHANGES,
            )
