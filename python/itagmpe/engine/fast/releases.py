"""Knows the engine releases that the fast path follows, by the source that it stands in for."""

import hashlib
import inspect
from collections.abc import Callable, Iterable, Mapping

import shapely
from openquake import baselib
from openquake.hazardlib import contexts, map_array, site
from openquake.hazardlib.calc import filters
from openquake.hazardlib.contexts import ContextMaker
from openquake.hazardlib.geo import geodetic, mesh, point, surface, utils
from openquake.hazardlib.geo.surface import gridded

# Each tested series, with the fingerprint of its code.
RATES = {"3.23": "b0f0a0d2349f52a9", "3.25": "dfcd965d2fca00c1", "3.26": "dfcd965d2fca00c1"}
CONTEXTS = {"3.23": "142c6b23ec103694", "3.25": "e4188ccc57a3f79a", "3.26": "ede35f6189983b3b"}

_MEASURING = (
    "get_min_distance get_joyner_boore_distance get_rx_distance get_ry0_distance get_closest_points"
)


def rates_fingerprint() -> str:
    replaced = (
        *(ContextMaker.update, ContextMaker.gen_poes, ContextMaker._gen_poes, ContextMaker.get_4MN),
        *(ContextMaker.get_mean_stds, contexts.set_poes, contexts._set_poes),
        *(contexts.truncnorm_sf, map_array.MapArray.update_indep, map_array.update_pmap_r),
    )
    return _digest(map(inspect.getsource, replaced))


def contexts_fingerprint() -> str:
    """A name that a release lacks is skipped, which changes the fingerprint too."""
    followed = {
        contexts: "genctxs_Pp _quintets _quartets _get_ctx_planar set_distances _build_dparam "
        "concat",
        ContextMaker: "get_ctx_iter get_ctxs gen_contexts genctxs _build_dparam recarray",
        filters: "get_distances get_dparam",
        site.SiteCollection: "filter filtered get_cdist",
        surface.planar: "project project_back get_rjb get_rx get_ry0 get_repi get_rhypo",
        surface.BaseSurface: _MEASURING,
        surface.PlanarSurface: _MEASURING,
        surface.SimpleFaultSurface: _MEASURING,
        surface.ComplexFaultSurface: _MEASURING,
        surface.KiteSurface: _MEASURING,
        surface.MultiSurface: _MEASURING,
        gridded.GriddedSurface: _MEASURING,
        mesh.Mesh: _MEASURING + " _get_proj_enclosing_polygon",
        point.Point: "distance_to_mesh",
        utils: "point_to_polygon_distance project_direct min_distance cartesian_to_spherical",
        geodetic: "spherical_to_cartesian min_geodetic_distance geodetic_distance fast_distance "
        "distance distances azimuth distance_to_arc distances_to_arc distance_to_semi_arc "
        "min_distance_to_segment",
    }
    sources = [
        inspect.getsource(getattr(owner, name))
        for owner, names in followed.items()
        for name in names.split()
        if name in vars(owner)
    ]
    constants = surface.planar.planar_array_dt.descr, geodetic.EARTH_RADIUS
    return _digest([*sources, repr(constants)])


def _digest(sources: Iterable[str]) -> str:
    return hashlib.sha256(" ".join(" ".join(sources).split()).encode()).hexdigest()[:16]


def why_untested() -> str | None:
    return _why_not(RATES, rates_fingerprint, "hazard")


def why_contexts_untested() -> str | None:
    if shapely.__version__.startswith("1."):
        return f"shapely {shapely.__version__} is older than 2.0"
    return _why_not(CONTEXTS, contexts_fingerprint, "distance")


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
