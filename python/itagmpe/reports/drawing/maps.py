"""Axes of longitude and latitude, with the engine's own coasts and borders."""

import contextlib
import functools
import math
import sqlite3
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.ticker import MaxNLocator

from itagmpe.arrays import Array
from itagmpe.jobs.process import engine_folder

CREDIT = "Coasts and borders are OpenQuake's, from geoBoundaries, and are good to some kilometres."
_COUNTRIES = "geoBoundariesCGAZ_ADM0"
# Bytes of a GeoPackage geometry's envelope, by the code in its flags.
_ENVELOPES = (0, 32, 48, 48, 64)


def map_axes(axes: Axes, west: float, east: float, south: float, north: float) -> bool:
    """Sets the limits and true proportions, and draws the borders. Says if any were drawn."""
    axes.set(xlim=(west, east), ylim=(south, north))
    axes.set_aspect(1 / max(math.cos(math.radians((south + north) / 2)), 0.1))
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10]))
        axis.set_major_formatter(lambda degrees, _: f"{round(degrees, 6):g}°")
    axes.grid(False)
    return draw_borders(axes)


def draw_borders(axes: Axes) -> bool:
    """Within the present limits, above filled contours. Without the engine it draws nothing."""
    lines = border_lines(*axes.get_xlim(), *axes.get_ylim())
    if lines:
        borders = LineCollection(lines, colors="#333333", linewidths=0.5, zorder=2.5)
        axes.add_collection(borders, autolim=False)
    return bool(lines)


@functools.lru_cache(maxsize=8)
def border_lines(west: float, east: float, south: float, north: float) -> list[Array]:
    """Lines of (lon, lat)."""
    box = float(west), float(south), float(east), float(north)
    if not (engine := engine_folder()):
        return []
    from shapely import clip_by_rect, get_parts  # one of the engine's own packages

    path = engine / "qa_tests_data" / "global_risk" / f"{_COUNTRIES}.gpkg"
    # Engine 3.23 has a shapefile in its place.
    countries = _of_database(path, box) if path.exists() else _of_shapefile(path, box)
    lines = [line for each in countries for line in get_parts(clip_by_rect(each.boundary, *box))]
    return [np.asarray(line.coords)[:, :2] for line in lines if not line.is_empty]


def _of_database(path: Path, box: tuple[float, ...]) -> list[Any]:
    """A GeoPackage is an SQLite database, and so needs no GDAL."""
    from shapely import from_wkb

    query = (
        f"SELECT geom FROM {_COUNTRIES} WHERE rowid IN (SELECT id FROM rtree_{_COUNTRIES}_geom "
        "WHERE maxx >= ? AND maxy >= ? AND minx <= ? AND miny <= ?)"
    )
    try:
        with contextlib.closing(sqlite3.connect(f"{path.as_uri()}?immutable=1", uri=True)) as file:
            rows = file.execute(query, box).fetchall()
    except sqlite3.Error:
        return []
    return [from_wkb(blob[8 + _ENVELOPES[blob[3] >> 1 & 7] :]) for (blob,) in rows]


def _of_shapefile(path: Path, box: tuple[float, ...]) -> list[Any]:
    from shapely.geometry import shape

    with contextlib.suppress(ImportError, ValueError):  # no fiona, or no such file
        import fiona

        with fiona.open(path.with_suffix(".shp")) as file:
            return [shape(each["geometry"]) for each in file.filter(bbox=box)]
    return []
