"""Keeps the data that one regression can tie together, and names the rest."""

from collections.abc import Sequence

import numpy as np
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components

from itagmpe.arrays import Array
from itagmpe.calibration.amplitudes.data import Amplitudes
from itagmpe.calibration.wording import MOST_NAMED
from itagmpe.tabular.notes import Notes, Weight, counted, listed
from itagmpe.tabular.spelling import suggestion

# The stations' normal equations are dense: 200 MB at this many.
MOST_STATIONS = 5000
FEWEST_EVENTS = 3
FEWEST_FREQUENCIES = 3
# Records beyond those that the events' and stations' own terms use up.
_FEWEST_SPARE_RECORDS = 6


def alike_columns(present: Array) -> list[tuple[Array, Array]]:
    """The frequencies that have the same records, as (those records, the columns)."""
    groups: dict[bytes, list[int]] = {}
    for column, mask in enumerate(present.T):
        groups.setdefault(mask.tobytes(), []).append(column)
    return [(np.flatnonzero(present[:, each[0]]), np.array(each)) for each in groups.values()]


def station_places(data: Amplitudes, names: Sequence[str]) -> list[int]:
    """A station may be named without its network, where that is not ambiguous."""
    ids, places = list(data.station_ids), []
    for name in names:
        found = [i for i, each in enumerate(ids) if each == name] or [
            i for i, each in enumerate(ids) if name.lower() in (each.lower(), _code(each))
        ]
        if len(found) != 1:
            raise ValueError(
                f"the reference station {name} is not one of the usable stations"
                f"{suggestion(name, ids)}; they are {listed(ids, MOST_NAMED)}"
            )
        places += found
    return places


def _code(station_id: str) -> str:
    return station_id.lower().partition(".")[2]


def _largest_set(data: Amplitudes, rows: Array) -> Array:
    """Those of the records that lie in the set which has most of them."""
    size = len(data.event_ids) + len(data.station_ids)
    ends = (data.events[rows], len(data.event_ids) + data.stations[rows])
    links = coo_matrix((np.ones(len(rows)), ends), shape=(size, size))
    sets = connected_components(links, directed=False)[1][ends[0]]
    largest: Array = rows[sets == np.bincount(sets, minlength=1).argmax()]
    return largest


def _is_enough(data: Amplitudes, rows: Array) -> bool:
    events, stations = (len(np.unique(each[rows])) for each in (data.events, data.stations))
    return events >= FEWEST_EVENTS and len(rows) - (events + stations - 1) >= _FEWEST_SPARE_RECORDS


def connected(data: Amplitudes, references: Sequence[str], notes: Notes) -> Amplitudes:
    """At each frequency, the largest set of events and stations that records link."""
    if len(data.station_ids) > MOST_STATIONS:
        raise ValueError(
            f"there are {len(data.station_ids):,} stations; the limit is {MOST_STATIONS:,}"
        )
    anchors = station_places(data, references)
    rows = _largest_set(data, np.arange(len(data)))
    linked = data.only(np.isin(np.arange(len(data)), rows)[:, None])
    apart = ""
    if len(linked) < len(data):
        events = listed(np.setdiff1d(data.event_ids, linked.event_ids), MOST_NAMED)
        stations = listed(np.setdiff1d(data.station_ids, linked.station_ids), MOST_NAMED)
        apart = (
            f"events {events} and stations {stations} are disconnected: no record links them to "
            "the largest set of events and stations"
        )
        notes.add(
            f"The {apart}. Left out: {counted(len(data) - len(linked), 'record')}.",
            "left out",
            Weight.CHANGES,
        )
    if not _is_enough(data, rows):
        raise ValueError(
            f"{counted(len(linked), 'record')} of {counted(len(linked.event_ids), 'event')} at "
            f"{counted(len(linked.station_ids), 'station')} are too few to tell source, path and "
            f"site apart; it takes {FEWEST_EVENTS} events, and {_FEWEST_SPARE_RECORDS - 1} more "
            "records than events and stations together" + (f". The {apart}" if apart else "")
        )
    if lost := [name for name in data.station_ids[anchors] if name not in linked.station_ids]:
        raise ValueError(
            f"the reference station {listed(lost, MOST_NAMED)} cannot be used: the {apart}"
        )
    return _by_frequency(linked, station_places(linked, list(data.station_ids[anchors])), notes)


def _by_frequency(data: Amplitudes, anchors: list[int], notes: Notes) -> Amplitudes:
    keep = np.zeros_like(data.present)
    for all_rows, columns in alike_columns(data.present):
        rows, hertz = _largest_set(data, all_rows), listed(data.frequencies[columns])
        if not _is_enough(data, rows):
            notes.add(
                f"Left out: {hertz} Hz, with too few connected records ({len(rows)}).",
                "left out",
                Weight.CHANGES,
            )
        elif anchors and not np.isin(anchors, data.stations[rows]).any():
            notes.add(
                f"Left out: {hertz} Hz, where no reference station has a connected record.",
                "left out",
                Weight.CHANGES,
            )
        else:
            keep[np.ix_(rows, columns)] = True
            if len(apart := np.setdiff1d(all_rows, rows)):
                names = listed(map(data.record_name, apart), MOST_NAMED)
                notes.add(
                    f"At {hertz} Hz these records are disconnected, and left out: {names}.",
                    "left out",
                    Weight.CHANGES,
                )
    if (count := int(keep.any(axis=0).sum())) < FEWEST_FREQUENCIES:
        reference = " and a reference station" if anchors else ""
        raise ValueError(
            f"it takes {FEWEST_FREQUENCIES} frequencies with enough connected records"
            f"{reference} to fit a spectrum, and there are {count}"
        )
    return data.only(keep)
