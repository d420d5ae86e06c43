"""What the ruptures of a point source are, wherever the point is."""

import copy
import functools
import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from openquake.hazardlib.geo import NodalPlane
from openquake.hazardlib.geo.surface import planar
from openquake.hazardlib.source.point import CollapsedPointSource, calc_average

from itagmpe.arrays import Array
from itagmpe.engine.fast.releases import SERIES


@dataclass(frozen=True)
class Shapes:
    # Shaped (magnitudes, nodal planes × depths, 10), as `Shape::new` in Rust reads them.
    rows: Array
    # The probability of each nodal plane and depth.
    shares: Array

    @property
    def extent(self) -> Array:
        """For each magnitude, a bound on the distance from the epicentre to a rupture's points."""
        length, width, height, below, beside, *_, depth, _ = np.moveaxis(self.rows, -1, 0)
        deepest = np.abs(depth + below) + height / 2
        bound: Array = np.hypot(np.hypot(length, width) / 2 + beside, deepest).max(axis=1)
        return 1.01 * bound + 0.1


class Template:
    """The engine's own methods give the areas, the averages and the radii."""

    def __init__(self, point: Any, magnitudes: tuple[float, ...], maker: Any) -> None:
        self.maker, self.magnitudes = maker, np.array(magnitudes, dtype=np.float64)
        self.point = copy.copy(point)
        # A collapsed source would build all of its points again at each call.
        rates = point.get_annual_occurrence_rates()
        self.point.get_annual_occurrence_rates = lambda: rates

    @functools.cached_property
    def reach(self) -> Array:
        """The maximum distance of each magnitude, which is 0 beyond those of the job."""
        reach: Array = self.maker.maximum_distance(self.magnitudes)
        return reach

    @functools.cached_property
    def radius(self) -> float:
        """Sites farther than this from the point see none of its ruptures."""
        if not self.reach.any():
            return -1.0
        reach = self.reach[np.where(self.reach > 0, self.magnitudes, -np.inf).argmax()]
        return float(reach + self.point.max_radius(reach))

    @functools.cached_property
    def averaged_beyond(self) -> Array:
        """For each magnitude, the distance beyond which a site sees one averaged rupture."""
        point, limit = self.point, self.maker.pointsource_distance
        if type(point) is not CollapsedPointSource and point.count_nphc() == 1:
            return np.full(len(self.magnitudes), np.inf)
        point.max_radius(0)
        reach = dict(zip(self.magnitudes, self.reach, strict=True))
        return np.array([point.get_psdist(m, mag, limit, reach) for m, mag in enumerate(reach)])

    @functools.cached_property
    def each(self) -> Shapes:
        return _shapes(self.point, bool(self.maker.shift_hypo))

    @functools.cached_property
    def averaged(self) -> Shapes:
        point = self.point
        mean = vars(point) if type(point) is CollapsedPointSource else calc_average([point])
        plane = NodalPlane(mean["strike"], mean["dip"], mean["rake"])
        place_on_dip = [mean["hypo_dip_frac"]] if "hypo_dip_frac" in mean else []
        return _shapes(point.restrict(plane, mean["dep"], *place_on_dip), hypocentre_moves=False)


def _shapes(point: Any, hypocentre_moves: bool) -> Shapes:
    planes = point.nodal_plane_distribution.data
    depth_shares, depth = np.array(point.hypocenter_distribution.data).T
    angles = np.array([(each.strike, each.dip, each.rake) for _, each in planes], dtype=np.float64)
    sizes = _sizes(point)
    rows = np.empty((*sizes.shape[:2], len(depth), 10))
    rows[..., :3], rows[..., 5:8] = sizes[:, :, None], angles[:, None]
    rows[..., 8], rows[..., 9] = depth, hypocentre_moves
    half_width, half_height = rows[..., 1] / 2, rows[..., 2] / 2
    below = rows[..., 3] = _centre_below_hypocentre(point, depth, half_height)
    if SERIES == "3.23":
        slopes = np.array([[math.tan(math.radians(dip))] for dip in angles[:, 1]])
        rows[..., 4] = np.abs(below / slopes)
        # There the epicentre moves with the hypocentre.
        rows[..., 9] *= 2
    else:
        rows[..., 4] = np.abs(below / half_height * half_width)
    shares = np.outer([share for share, _ in planes], depth_shares).ravel()
    return Shapes(rows.reshape(len(rows), -1, 10), shares)


def _sizes(point: Any) -> Array:
    """The length, the width on the map and the height, by magnitude and nodal plane."""
    pairs = point.get_annual_occurrence_rates()
    by_rate = [(rate, magnitude) for magnitude, rate in pairs]
    inputs = np.asarray(point.get_planin(by_rate, point.nodal_plane_distribution.data))
    if SERIES == "3.23":
        return inputs["dims"]
    layer = float(point.upper_seismogenic_depth), float(point.lower_seismogenic_depth)
    ratio = getattr(point, "get_aspect_ratio", lambda _: point.rupture_aspect_ratio)
    sizes = [
        planar.get_rupdims(*layer, float(ratio(magnitude)), area, dip)
        for magnitude, area, dip in inputs[["mag", "area", "dip"]].ravel().tolist()
    ]
    return np.reshape(sizes, (*inputs.shape, 3))


def _centre_below_hypocentre(point: Any, depth: Array, half_height: Array) -> Array:
    """A rupture slides down or up its dip until it lies within the seismogenic layer."""
    top, bottom = float(point.upper_seismogenic_depth), float(point.lower_seismogenic_depth)
    if hasattr(point, "hypo_dip_fracs"):
        given = point.hypo_dip_fracs or [None] * len(depth)
        start = (1 - 2 * np.array([0.5 if each is None else each for each in given])) * half_height
        down, up = top - (depth + start - half_height), bottom - (depth + start + half_height)
    else:
        start, down, up = 0.0, top - depth + half_height, bottom - depth - half_height
    below: Array = start + np.where(down < 0, np.minimum(up, 0), down)
    return below
