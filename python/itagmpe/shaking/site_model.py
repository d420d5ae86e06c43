"""The engine's site model: the sites and the stations together, each with all that models read."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from itagmpe.arrays import Array
from itagmpe.flatfiles.scenarios import Scenarios, is_missing
from itagmpe.geometry import sphere
from itagmpe.geometry.rupture import DISTANCES
from itagmpe.selection.candidates import Candidate, inputs_read_by
from itagmpe.shaking.places import Places
from itagmpe.shaking.settings import DEFAULT_VS30
from itagmpe.tabular.notes import Notes, Weight, counted

# What the engine works out from the rupture and a site's coordinates.
_NOT_OF_THE_GROUND = {
    *DISTANCES,
    *("mag", "rake", "strike", "dip", "ztor", "zbot", "width", "lon", "lat"),
    *("hypo_depth", "hypo_lon", "hypo_lat", "rvolc", "rcdpp", "rtor", "azimuth", "clon", "clat"),
}
# In km. A site this near a station is taken to be that station.
_SAME_PLACE = 0.05
# In km. As in the engine, a station with no Vs30 takes that of a site this near.
_NEAR = 8.0
# The engine tells places apart to this many degrees, which is about a metre.
_LEAST_STEP = 1e-5


@dataclass(frozen=True)
class SiteModel:
    """`of_sites` and `of_stations` give each one's row among the `columns`."""

    columns: Mapping[str, Array]
    of_sites: Array
    of_stations: Array

    def __len__(self) -> int:
        return len(self.columns["lon"])


def ground_inputs(candidates: Sequence[Candidate]) -> tuple[list[str], set[str]]:
    """The inputs that describe a site, and those of them that are words."""
    words = {name for each in candidates for name in each.relation.text_inputs}
    return sorted({"vs30", *inputs_read_by(candidates)} - _NOT_OF_THE_GROUND), words


def with_vs30(
    sites: Places, stations: Places | None, vs30: float | None, notes: Notes
) -> tuple[Places, Places | None]:
    """Where there is none: a near site's for a station, a station's own for a site that stands on
    it, or else the default."""
    default = vs30 or DEFAULT_VS30
    weight = Weight.ASSUMED if vs30 else Weight.CHANGES
    speeds = sites.ground["vs30"].copy()
    if stations is not None:
        own = _from_near_sites(stations, sites, notes)
        if count := int(np.isnan(own).sum()):
            note = f"No vs30 at {counted(count, 'station')}: {default:g} m/s is taken (see --vs30)."
            notes.add(note, "vs30", weight)
        stations = stations.with_vs30(own := np.where(np.isnan(own), default, own))
        # On a grid, one such node would stand out from all the others.
        for lon, lat, speed in zip(stations.lon, stations.lat, own, strict=True):
            if sites.shape is None:
                is_there = sphere.great_circle(lon, lat, sites.lon, sites.lat) < _SAME_PLACE
                speeds[is_there & np.isnan(speeds)] = speed
    if count := int(np.isnan(speeds).sum()):
        where = "The whole grid" if sites.shape else f"With no vs30, {counted(count, 'site')}"
        verb = "has" if sites.shape or count == 1 else "have"
        notes.add(f"{where} {verb} {default:g} m/s (see --vs30 and --sites).", "vs30", weight)
    return sites.with_vs30(np.where(np.isnan(speeds), default, speeds)), stations


def _from_near_sites(stations: Places, sites: Places, notes: Notes) -> Array:
    speeds = stations.ground["vs30"].copy()
    known = sites.where(np.isfinite(sites.ground["vs30"]))
    count = 0
    for index in np.flatnonzero(np.isnan(speeds)) if len(known) else ():
        apart = sphere.great_circle(stations.lon[index], stations.lat[index], known.lon, known.lat)
        if apart.min() <= _NEAR:
            speeds[index] = known.ground["vs30"][apart.argmin()]
            count += 1
    if count:
        note = f"No vs30 at {counted(count, 'station')}: the nearest site's is taken."
        notes.add(note, "vs30")
    return speeds


def site_model(
    sites: Places,
    stations: Places | None,
    inputs: Sequence[str],
    words: Collection[str],
    settings: Mapping[str, Any] | None,
    notes: Notes,
) -> SiteModel:
    # The stations come first, so that none of them is moved.
    groups = [sites] if stations is None else [stations, sites]
    every = {x: np.concatenate([getattr(each, x) for each in groups]) for x in ("lon", "lat")}
    ids = np.concatenate([each.ids for each in groups])

    def joined(name: str) -> Array | None:
        blank = b"" if name in words else np.nan
        parts = [each.ground.get(name, np.full(len(each), blank)) for each in groups]
        return np.concatenate(parts) if name in inputs else None

    ground = Scenarios(len(ids), joined, settings, notes)
    ground.text_inputs.update(words)
    for name in inputs:
        every[name] = _with_depths(name, ground[name], ground["vs30"], notes)
        if (missing := is_missing(every[name])).any():
            raise ValueError(
                f"a model needs {name}, which {ids[missing.argmax()]} lacks; give it in a column, "
                f"or with --set {name}=VALUE"
            )
    rows, columns = _distinct(every)
    return SiteModel(columns, rows[len(ids) - len(sites) :], rows[: len(ids) - len(sites)])


def _with_depths(name: str, values: Array, vs30: Array, notes: Notes) -> Array:
    if name not in ("z1pt0", "z2pt5") or not np.isnan(values).any():
        return values
    from itagmpe.engine.hazardlib_models.contexts import depth_from_vs30

    notes.add(f"No {name}: replaced by hazardlib's value for the Vs30.")
    return np.where(np.isnan(values), depth_from_vs30(name, vs30), values)


def _distinct(every: Mapping[str, Array]) -> tuple[Array, dict[str, Array]]:
    """The engine takes each place once. One that comes again with other ground moves a metre."""
    found: dict[tuple[Any, ...], int] = {}
    taken: set[tuple[float, float]] = set()
    firsts: list[int] = []
    rows, lats = [], []
    for index, site in enumerate(zip(*(x.tolist() for x in every.values()), strict=True)):
        if site not in found:
            lon, lat = site[:2]
            while (lon, lat) in taken:
                lat = round(lat + _LEAST_STEP, 5)
            taken.add((lon, lat))
            found[site] = len(firsts)
            firsts.append(index)
            lats.append(lat)
        rows.append(found[site])
    return np.array(rows), {x: each[firsts] for x, each in every.items()} | {"lat": np.array(lats)}
