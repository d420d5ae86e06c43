"""Where the shaking is worked out: a grid that suits the earthquake, or the user's sites."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from itagmpe.arrays import Array
from itagmpe.flatfiles.scenarios import LIMITS
from itagmpe.flatfiles.site_tables import read_site_table
from itagmpe.geometry import sphere
from itagmpe.geometry.rupture import Rupture
from itagmpe.shaking.settings import REACH, Settings
from itagmpe.tabular.fields import Field, Table
from itagmpe.tabular.notes import Notes, Weight, counted, listed

_ACROSS = 60
_ROUND_SPACINGS = (0.1, 0.2, 0.25, 0.5, 1, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10, 15, 20)
# West, east, south and north.
_ITALY = (6.0, 19.0, 35.0, 48.0)
# Of a fault's outline, in km: enough to tell what is within reach.
_OUTLINE_STEP = 5.0
_TRUTHS = {"true": 1.0, "measured": 1.0, "1": 1.0, "false": 0.0, "inferred": 0.0, "0": 0.0}


@dataclass(frozen=True, kw_only=True)
class Places:
    """`ground` has vs30 and the models' other inputs of a site: NaN or empty where unknown."""

    ids: Array
    lon: Array
    lat: Array
    ground: Mapping[str, Array]
    # Of a grid: its rows, from the south, and its columns.
    shape: tuple[int, int] | None = None

    def __len__(self) -> int:
        return len(self.ids)

    def where(self, keep: Array) -> "Places":
        ground = {name: values[keep] for name, values in self.ground.items()}
        return Places(ids=self.ids[keep], lon=self.lon[keep], lat=self.lat[keep], ground=ground)

    def names(self, which: Array) -> str:
        return listed(self.ids[which], 3)

    def with_vs30(self, vs30: Array) -> "Places":
        return replace(self, ground={**self.ground, "vs30": vs30})


def outlines(rupture: Rupture) -> list[Array]:
    """Each part's edge as (points, lon and lat), closed, and starting along its top."""
    edges = (np.vstack([x[0], x[1:, -1], x[-1, ::-1], x[::-1, 0]]) for x in _meshes(rupture))
    return [edge[:, :2] for edge in edges]


def top_edges(rupture: Rupture) -> list[Array]:
    return [mesh[0, :, :2] for mesh in _meshes(rupture)]


def _meshes(rupture: Rupture) -> list[Array]:
    """A kite's mesh has gaps. Each takes the nearest node of its column, down the dip."""
    filled = []
    for mesh in rupture.surface.meshes:
        is_node = np.asarray(np.isfinite(mesh).all(axis=2))
        columns = []
        for column in np.flatnonzero(is_node.any(axis=0)):
            rows = np.flatnonzero(is_node[:, column])
            nearest = np.abs(np.arange(len(mesh))[:, None] - rows).argmin(axis=1)
            columns.append(mesh[rows[nearest], column])
        filled.append(np.stack(columns, axis=1))
    return filled


def rough_distance(rupture: Rupture, lon: Array, lat: Array) -> Array:
    """To the fault's outline, in km, and good to a few of them."""
    nearest = np.full(len(lon), np.inf)
    for outline in outlines(rupture):
        start_lon, start_lat = outline[0]
        north, east = sphere.north_and_east(start_lon, start_lat, *outline.T)
        along = np.r_[0, np.cumsum(np.hypot(np.diff(north), np.diff(east)))]
        steps = np.linspace(0, along[-1], math.ceil(along[-1] / _OUTLINE_STEP) + 1)
        north, east = (np.interp(steps, along, each) for each in (north, east))
        for point in zip(*sphere.displaced(start_lon, start_lat, north, east), strict=True):
            nearest = np.minimum(nearest, sphere.great_circle(*point, lon, lat))
    return nearest


def within_reach(rupture: Rupture, places: Places, noun: str, notes: Notes) -> Array:
    """Refuses if none is. It says so where exchanging lon and lat would bring them near."""
    distances = rough_distance(rupture, places.lon, places.lat)
    is_far = distances > REACH
    if not is_far.any():
        return ~is_far
    far = places.where(is_far)
    is_exchanged = rough_distance(rupture, far.lat, far.lon) <= REACH
    if is_far.all():
        hint = (
            "; are lon and lat exchanged, there or in the earthquake?" * is_exchanged.any().item()
        )
        lon, lat, _ = rupture.hypocentre
        raise ValueError(
            f"no {noun} is within {REACH:g} km of the earthquake at lon {lon:g}, lat {lat:g}: the "
            f"nearest is {distances.min():,.0f} km away{hint}"
        )
    note = f"Left out {counted(len(far), noun)} over {REACH:g} km away: {listed(far.ids, 5)}."
    if is_exchanged.any():
        note += f" Are lon and lat exchanged for {listed(far.ids[is_exchanged], 5)}?"
    notes.add(note, "left out", Weight.CHANGES)
    return ~is_far


def note_if_exchanged(rupture: Rupture, notes: Notes) -> None:
    lon, lat, _ = rupture.hypocentre
    west, east, south, north = _ITALY
    if west < lat < east and south < lon < north:
        note = (
            f"The earthquake is at lon {lon:g}, lat {lat:g}, far from Italy. Are lon and lat "
            "exchanged? The longitude comes first."
        )
        notes.add_first(note, "hypocentre")


def grid_around(rupture: Rupture, settings: Settings, most: int, notes: Notes) -> Places | int:
    """A grid along parallels and meridians; or only its count of sites, if that is over `most`."""
    # Our choice: 30 km at Mw 5 and 85 km at 6.3, where ITA10's PGA on rock is about 0.01 g.
    radius = settings.radius or min(max(30 * 10 ** (0.35 * (rupture.mag - 5)), 10), 200)
    lon, lat, _ = rupture.hypocentre
    corners = np.vstack([*outlines(rupture), [lon, lat]])
    if np.abs(corners[:, 1]).max() > 80:
        raise ValueError("there is no grid so near a pole; give the sites")
    km_in_degree = math.radians(sphere.EARTH_RADIUS) * np.array([math.cos(math.radians(lat)), 1])
    offsets = ((corners - [lon, lat] + 180) % 360 - 180) * km_in_degree
    low, high = offsets.min(axis=0) - radius, offsets.max(axis=0) + radius
    wanted = (high - low).max() / _ACROSS
    spacing = settings.spacing or min(_ROUND_SPACINGS, key=lambda x: abs(math.log(x / wanted)))
    # The epicentre is one of the nodes.
    first, last = np.floor(low / spacing), np.ceil(high / spacing)
    if (count := int(np.prod(last - first + 1))) > most:
        return count
    lons, lats = np.meshgrid(
        *(
            origin + np.arange(start, stop + 1) * spacing / km
            for origin, start, stop, km in zip((lon, lat), first, last, km_in_degree, strict=True)
        )
    )
    notes.add(f"The grid has {count:,} sites, {spacing:g} km apart, to {radius:.0f} km.", "grid")
    return Places(
        ids=np.array([f"G{number}" for number in range(1, count + 1)], object),
        lon=((lons.ravel() + 180) % 360 - 180).round(5),
        lat=lats.ravel().round(5),
        ground={"vs30": np.full(count, np.nan)},
        shape=(lons.shape[0], lons.shape[1]),
    )


def read_sites(
    source: Any,
    inputs: Sequence[str],
    words: Collection[str],
    vs30: float | None,
    columns: Mapping[str, str] | None,
    notes: Notes,
) -> Places:
    """`inputs` are those of a site that the models read, of which `words` are text."""
    fields = [_field(name, name in words) for name in inputs if name not in ("vs30", "ec8")]
    sites = read_site_table(source, notes, columns, fields)
    ground = {"vs30": sites.vs30(notes, vs30)}
    for name in dict.fromkeys((*inputs, "ec8")):
        if name != "vs30" and name in sites.table:
            ground[name] = _column(sites.table, name, name in words or name == "ec8")
    lon, lat = sites.lons.round(5), sites.lats.round(5)
    return Places(ids=np.array(sites.ids, object), lon=lon, lat=lat, ground=ground)


def _field(name: str, is_text: bool) -> Field:
    if is_text or name in ("vs30measured", "backarc"):
        return Field(name, (name.lower(),))
    _, high, unit = LIMITS.get(name, (0, math.inf, ""))
    return Field(name, (name.lower(),), unit, (-math.inf, high))


def _column(table: Table, name: str, is_text: bool) -> Array:
    values = table[name]
    if is_text:
        words = np.char.strip(values.astype(str), " *")
        return np.char.encode(np.char.upper(words) if name in ("ec8", "geology") else words)
    if values.dtype != object:
        # In the engine's site models, a depth of -999 is unknown.
        return np.where(values < 0, np.nan, values) if name in LIMITS else values
    truths = _TRUTHS | {"": math.nan, "2": 2.0}
    for row, word in enumerate(values):
        if word.lower() not in truths:
            raise table.error(name, row, f"it is {word!r}; it must be true or false")
    return np.array([truths[word.lower()] for word in values])
