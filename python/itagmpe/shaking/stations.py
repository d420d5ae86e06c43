"""The recordings of the earthquake, a row for each place that has any."""

import contextlib
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from itagmpe.arrays import Array
from itagmpe.flatfiles.flatfile import UNSTATED, Flatfile
from itagmpe.flatfiles.inputs import Inputs
from itagmpe.geometry import sphere
from itagmpe.geometry.rupture import Rupture
from itagmpe.measures import Measure
from itagmpe.selection.candidates import Candidate
from itagmpe.shaking.places import Places, within_reach
from itagmpe.shaking.settings import MOST_STATIONS
from itagmpe.tabular.notes import Notes, Weight, counted, listed

# Our limits, in km and in magnitude, past which a flatfile may be another earthquake's.
_OTHER_PLACE, _OTHER_SIZE = 50.0, 0.5


@dataclass(frozen=True)
class Stations:
    places: Places
    # ln of the motion, by measure and by the component that a model predicts. NaN where unusable.
    motions: Mapping[tuple[Measure, str], Array]


def stations_of(
    records: Flatfile,
    rupture: Rupture,
    candidates: Sequence[Candidate],
    measures: Sequence[Measure],
    inputs: Sequence[str],
    words: Collection[str],
) -> Stations:
    """A measure that the flatfile lacks has no entry among the motions."""
    notes = records.notes
    _check_event(records, rupture)
    records.text_inputs.update(words)
    lon, lat = records.given("lon"), records.given("lat")
    ids = records.identifiers("station_id")
    rows = np.array([f"row {row}" for row in records.sheet.rows], object)
    ground = {name: records.given(name) for name in inputs} | {"vs30": records["vs30"]}
    if "ec8" not in ground:
        # An archive's other letters often differ from a proxy's Vs30, which would be noise to note.
        with contextlib.suppress(ValueError):  # no model reads the column
            ground["ec8"] = np.where(records.given("ec8") == b"E", b"E", b"")
    places = Places(
        ids=rows if ids is None else np.where(ids == "", rows, ids),
        lon=np.where(lon > 180, lon - 360, lon).round(5),
        lat=lat.round(5),
        ground=ground,
    )
    keep: Array = np.isfinite(lon + lat)
    if not keep.all():
        lost = places.ids[~keep]
        note = f"Left out {counted(len(lost), 'record')} with no coordinates: {listed(lost, 5)}."
        notes.add(note, "left out", Weight.CHANGES)
    keep[keep] = within_reach(rupture, places.where(keep), "station", notes)

    motions, refusals = {}, []
    for measure in measures:
        for component in dict.fromkeys(each.component(measure) for each in candidates):
            try:
                values = _ln_motion(records, measure, component)[keep]
            except _NotRecordedError as error:
                refusals.append(str(error))
                continue
            if np.isfinite(values).any():
                motions[measure, component] = values
    if not motions:
        causes = refusals[0] if refusals else " ".join(notes.about("left out"))
        raise ValueError(f"no record is left to condition on: {causes}")
    is_used = np.asarray(np.isfinite(list(motions.values())).any(axis=0))
    used = {key: values[is_used] for key, values in motions.items()}
    stations = _merged(Stations(places.where(keep).where(is_used), used), notes)
    if (count := len(stations.places)) > MOST_STATIONS:
        raise ValueError(f"there are {count:,} stations; a map can take {MOST_STATIONS:,}")
    return stations


class _NotRecordedError(Exception):
    pass


def _ln_motion(records: Flatfile, measure: Measure, wanted: str) -> Array:
    if measure.kind not in ("PGA", "PGV", "IA", "SA"):
        raise _NotRecordedError(f"{measure} is not read from flatfiles")
    try:
        found = records.component_for(measure, wanted)
    except ValueError as error:
        raise _NotRecordedError(error) from None
    if found == UNSTATED:
        records.notes.add(records.unstated_note(), "component")
    elif found != wanted:
        note = f"The flatfile lacks the {wanted} component; {found} is used, unconverted."
        records.notes.add(note, "component", Weight.CHANGES)
    values = records.ln_motion(measure, found)
    records.note_unusable(measure, [found])
    return values


def _check_event(records: Flatfile, rupture: Rupture) -> None:
    ids = records.identifiers("event_id")
    # As the file has it, without the rupture's values in its place.
    own = Inputs(records.sheet, records.columns, None, None, Notes())
    epicentres = (own.given(name) for name in ("hypo_lon", "hypo_lat"))
    offsets = sphere.great_circle(*rupture.hypocentre[:2], *epicentres)
    differences = np.abs(own.quietly("mag") - rupture.mag)
    if ids is not None and len(events := set(ids) - {""}) > 1:
        # The likeliest to be meant: the nearest, with a unit of magnitude counted as 100 km.
        unlike = np.nan_to_num(offsets) + 100 * np.nan_to_num(differences) + 1e9 * (ids == "")
        raise ValueError(
            f"a scenario is one earthquake, and {records.sheet.name} has {len(events):,}; choose "
            f'it with --query "event_id == {ids[unlike.argmin()]!r}"'
        )
    causes = []
    if (offsets > _OTHER_PLACE).any():
        causes.append(f"its epicentre is {np.nanmax(offsets):,.0f} km away")
    if (differences > _OTHER_SIZE).any():
        causes.append(f"its magnitude differs by {np.nanmax(differences):.1f}")
    if causes:
        note = f"The flatfile may be another earthquake's: {listed(causes)}."
        records.notes.add_first(note, "event")


def _merged(stations: Stations, notes: Notes) -> Stations:
    """Two motions at one place cannot both be honoured, so their geometric mean is."""
    places = stations.places
    numbers: dict[tuple[float, float], int] = {}
    spots = zip(places.lon.tolist(), places.lat.tolist(), strict=True)
    group = np.array([numbers.setdefault(spot, len(numbers)) for spot in spots])
    if len(numbers) == len(places):
        return stations
    first = np.unique(group, return_index=True)[1]
    shared = places.ids[first][np.bincount(group) > 1]
    note = f"Records at one place are taken as their geometric mean: {listed(shared, 5)}."
    notes.add(note, "stations", Weight.CHANGES)

    def mean(values: Array) -> Array:
        counts = np.bincount(group, np.isfinite(values))
        return np.bincount(group, np.nan_to_num(values)) / np.where(counts, counts, np.nan)

    return Stations(places.where(first), {key: mean(x) for key, x in stations.motions.items()})
