"""Knows the engine releases that the fast path follows, by the source that it stands in for."""

import hashlib
import inspect
import linecache
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import shapely
from openquake import baselib
from openquake.hazardlib import contexts, map_array, site, source
from openquake.hazardlib.calc import filters
from openquake.hazardlib.contexts import ContextMaker
from openquake.hazardlib.geo import geodetic, mesh, point, polygon, surface, utils
from openquake.hazardlib.geo.surface import gridded

SERIES = ".".join(baselib.__version__.split(".")[:2])
# Each tested series, with the fingerprint of its code.
RATES = {"3.23": "b0f0a0d2349f52a9", "3.25": "dfcd965d2fca00c1", "3.26": "dfcd965d2fca00c1"}
CONTEXTS = {"3.23": "baede2a8bbc0e567", "3.25": "2e4a2bc3b5da1e3a", "3.26": "70caebd016d10e2b"}
CALCULATORS = {"3.23": "5d90ed6979d1e43e", "3.25": "2c1858b7b1c63b1e", "3.26": "4007f832d040bfb4"}

_MEASURING = (
    "get_min_distance get_joyner_boore_distance get_rx_distance get_ry0_distance get_closest_points"
)


def task_class() -> Any:
    return contexts.PmapMaker if SERIES == "3.23" else contexts.RmapMaker


def rates_fingerprint() -> str:
    replaced = (
        *(ContextMaker.update, ContextMaker.gen_poes, ContextMaker._gen_poes, ContextMaker.get_4MN),
        *(ContextMaker.get_mean_stds, contexts.set_poes, contexts._set_poes),
        *(contexts.truncnorm_sf, map_array.MapArray.update_indep, map_array.update_pmap_r),
    )
    return _digest(map(inspect.getsource, replaced))


def contexts_fingerprint() -> str:
    followed = {
        contexts: "genctxs_Pp _quintets _quartets _get_ctx_planar set_distances _build_dparam "
        "concat",
        task_class(): "gen_ctxs _make_src_indep make",
        source.AreaSource: "__iter__",
        source.MultiPointSource: "__iter__",
        source.PointSource: "get_planar _gen_ruptures iruptures max_radius get_psdist",
        source.point.CollapsedPointSource: "iruptures",
        polygon.Polygon: "discretize",
        filters.SourceFilter: "close_sids",
        mesh.RectangularMesh: "get_mean_inclination_and_azimuth triangulate get_mean_width "
        "get_cell_dimensions",
        mesh: "calc_inclination calc_azimuth",
        ContextMaker: "get_ctx_iter get_ctxs gen_contexts genctxs _build_dparam recarray",
        filters: "get_distances get_dparam split_source",
        site.SiteCollection: "filter filtered get_cdist",
        surface.planar: "project project_back get_rjb get_rx get_ry0 get_repi get_rhypo "
        "_update _build_corners build_planar build_planar_array",
        surface.BaseSurface: _MEASURING,
        surface.PlanarSurface: _MEASURING,
        surface.SimpleFaultSurface: _MEASURING + " get_dip get_width",
        surface.ComplexFaultSurface: _MEASURING + " get_dip get_width",
        surface.KiteSurface: _MEASURING,
        surface.MultiSurface: _MEASURING,
        gridded.GriddedSurface: _MEASURING,
        mesh.Mesh: _MEASURING + " _get_proj_enclosing_polygon",
        point.Point: "distance_to_mesh",
        utils: "point_to_polygon_distance project_direct min_distance cartesian_to_spherical "
        "get_bounding_box triangle_area",
        geodetic: "spherical_to_cartesian min_geodetic_distance geodetic_distance fast_distance "
        "distance distances azimuth distance_to_arc distances_to_arc distance_to_semi_arc "
        "min_distance_to_segment fast_point_at",
    }
    constants = surface.planar.planar_array_dt.descr, geodetic.EARTH_RADIUS
    return _digest([*_sources(followed), repr(constants)])


def calculators_fingerprint() -> str:
    from openquake.calculators import classical, preclassical

    followed = {
        classical: "classical_disagg baseclassical",
        preclassical: "preclassical filter_weight _filter_mag _filter",
        preclassical.PreClassicalCalculator: "_process",
    }
    return _digest(_sources(followed))


def _sources(followed: Mapping[object, str]) -> list[str]:
    """A name that a release lacks is skipped, which changes the fingerprint too."""
    return [
        _source(getattr(owner, name))
        for owner, names in followed.items()
        for name in names.split()
        if name in vars(owner)
    ]


def _source(function: Any) -> str:
    """`inspect.getsource` would parse each function, at a fifth of a small job's time."""
    code = inspect.unwrap(function).__code__
    last = max(end for _, end, _, _ in code.co_positions() if end)
    lines = linecache.getlines(code.co_filename)[code.co_firstlineno - 1 : last]
    return "".join(lines)


def _digest(sources: Iterable[str]) -> str:
    return hashlib.sha256(" ".join(" ".join(sources).split()).encode()).hexdigest()[:16]


def why_untested() -> str | None:
    return _why_not(RATES, rates_fingerprint, "hazard")


def why_contexts_untested() -> str | None:
    if shapely.__version__.startswith("1."):
        return f"shapely {shapely.__version__} is older than 2.0"
    return _why_not(CONTEXTS, contexts_fingerprint, "distance")


def why_calculators_untested() -> str | None:
    return _why_not(CALCULATORS, calculators_fingerprint, "calculators'")


def _why_not(tested: Mapping[str, str], fingerprint: Callable[[], str], part: str) -> str | None:
    version = baselib.__version__
    expected = tested.get(".".join(version.split(".")[:2]))
    if expected is None:
        return f"OpenQuake {version} is not among the tested releases ({', '.join(tested)})"
    try:
        if fingerprint() == expected:
            return None
    except (AttributeError, OSError, TypeError):
        pass
    return f"the {part} code of this OpenQuake {version} differs from the tested release's"
