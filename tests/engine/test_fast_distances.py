"""Each distance of the fast path against the engine's own function."""

from contextlib import contextmanager
from types import SimpleNamespace
from unittest.mock import patch

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from numpy.testing import assert_allclose, assert_array_equal
from openquake.hazardlib.calc.filters import get_distances
from openquake.hazardlib.geo import Mesh, Point, RectangularMesh
from openquake.hazardlib.geo.geodetic import point_at
from openquake.hazardlib.geo.nodalplane import NodalPlane
from openquake.hazardlib.geo.surface import SimpleFaultSurface
from openquake.hazardlib.geo.surface.planar import get_distances_planar, project, project_back
from openquake.hazardlib.mfd import ArbitraryMFD
from openquake.hazardlib.pmf import PMF
from openquake.hazardlib.scalerel import WC1994
from openquake.hazardlib.source import PointSource
from openquake.hazardlib.tom import PoissonTOM

import faults
from faults import BENDS, DIPS, PLACES, SEEDS, STRIKES
from itagmpe import _core
from itagmpe.engine.fast.contexts import outlines
from itagmpe.engine.fast.contexts.distances import (
    CLOSEST,
    FROM_PLANES,
    serves,
    to_planes,
    to_rupture,
)
from itagmpe.engine.fast.contexts.sites import Sites

# In km: a tenth of a millimetre.
CLOSE = {"rtol": 0, "atol": 1e-7}


@contextmanager
def random_sites_stay_in_rust():
    """Else a kernel that left every site to the engine would pass."""
    asked, for_engine = set(), Sites.for_engine

    def noting(sites):
        asked.update(sites.chosen)
        return for_engine(sites)

    with patch.object(Sites, "for_engine", noting):
        yield
    assert sum(site < 300 for site in asked) <= 15


def assert_agree(name, found, expected):
    if name == "rrup":
        assert_array_equal(found, expected)
    elif name == "clon":
        assert_allclose((found - expected + 180) % 360, 180, rtol=0, atol=1e-8)
    else:
        assert_allclose(found, expected, **CLOSE, err_msg=name)


@given(seed=SEEDS, place=PLACES, strike=STRIKES, dip=DIPS)
def test_the_planes_of_a_point_source(width, seed, place, strike, dip):
    rng = np.random.default_rng(seed)
    source = PointSource(
        *("p", "p", "crust", ArbitraryMFD([4.0, 6.0, 7.5], [1, 1, 1]), 1, WC1994(), 1.5),
        *(PoissonTOM(1), 0, 20, Point(*place), PMF([(1, NodalPlane(strike, dip, -90))])),
        PMF([(0.5, 2.0), (0.5, 10.0)]),
    )
    planes = np.concatenate([p for [p] in source.get_planar(seed % 2).values()]).view(np.recarray)
    lons, lats = (np.append(planes.corners[:, i], place[i]) for i in (0, 1))
    sites = faults.sites_around(rng, place, *faults.on_the_lines(lons, lats, strike))
    with random_sites_stay_in_rust():
        found = to_planes(planes, FROM_PLANES, Sites.of(sites))

    rrup, along, down = project(planes, sites.xyz)
    expected = {"rrup": rrup} | dict(zip(CLOSEST, project_back(planes, along, down), strict=False))
    for name, values in zip(FROM_PLANES, found, strict=True):
        theirs = expected[name] if name in expected else get_distances_planar(planes, sites, name)
        assert_agree(name, values, theirs)
    assert (found[1, :, :300] == 0).any() or dip > 60


def compare(surface, sites, hypocentre):
    """Returns the names of the distances that it compared."""
    rupture = SimpleNamespace(surface=surface, hypocenter=hypocentre)
    names = [name for name in FROM_PLANES if serves(surface, name)]
    for name in names:
        if name in CLOSEST:
            expected = get_distances(rupture, sites, "clon_clat")[:, CLOSEST.index(name)]
        else:
            expected = get_distances(rupture, sites, name)
        assert_agree(name, to_rupture(rupture, name, Sites.of(sites)), expected)
    return set(names)


@pytest.mark.parametrize(
    "kind", [faults.simple, faults.complex_fault, faults.kite, faults.planar, faults.multiple]
)
@settings(max_examples=15)
@given(seed=SEEDS, place=PLACES, strike=STRIKES, dip=DIPS, bend=BENDS)
def test_the_surface_of_a_fault(width, kind, seed, place, strike, dip, bend):
    rng = np.random.default_rng(seed)
    surface = kind(rng, place, strike, dip, bend)
    nodes = surface.mesh.array.reshape(3, -1).astype(float)
    nodes = nodes[:, np.isfinite(nodes[0])]
    some = nodes[:, [0, 1, -1, rng.integers(nodes.shape[1])]]
    sites = faults.sites_around(rng, place, *faults.on_the_lines(*some[:2], strike))
    with random_sites_stay_in_rust():
        left = set(FROM_PLANES) - compare(surface, sites, Point(*some[:, -1]))
    may_be_left = kind is faults.multiple or surface.mesh.lons.dtype == np.float32
    assert left == ({"rx", "ry0"} if may_be_left else set())


def test_rjb_on_both_sides_of_the_switch_at_40_km():
    """Abreast of the middle of a cell, the outline is metres nearer than any node."""
    rng = np.random.default_rng(0)
    lons, lats = np.meshgrid([0.0, 0.1], [0.0, -0.1])
    surface = SimpleFaultSurface(RectangularMesh(lons, lats, np.array([[0.0, 0], [9, 9]])))
    line = point_at(0.05, 0, 0, np.linspace(39.5, 39.7, 201))
    sites = faults.sites_around(rng, (0, 0), *line, count=0)
    assert np.diff(surface.get_joyner_boore_distance(sites)).max() > 0.3
    compare(surface, sites, Point(0, 0, 5))


def test_sites_beyond_the_reach_of_the_series():
    rng = np.random.default_rng(0)
    far = point_at(13, 42, rng.uniform(0, 360, 200), np.geomspace(1000, 19000, 200))
    for kind in (faults.simple, faults.planar):
        surface = kind(rng, (13, 42), 140, 50, 15)
        compare(surface, faults.sites_around(rng, (13, 42), *far, count=0), Point(13, 42, 5))


@given(seed=SEEDS, place=PLACES, strike=STRIKES, dip=DIPS, bend=BENDS)
def test_an_outline_has_the_engines_coordinates(seed, place, strike, dip, bend):
    mesh = faults.simple(np.random.default_rng(seed), place, strike, dip, bend).mesh
    for each in (mesh, Mesh(*mesh.array.reshape(3, -1)[:, :5])):
        _, polygon = each._get_proj_enclosing_polygon()
        if polygon.geom_type != "Polygon":
            polygon = polygon.buffer(0.005, 1)
        rings = outlines.of_mesh(each).rings
        assert_array_equal(np.vstack([np.empty((0, 2)), *rings]), shapely.get_coordinates(polygon))


def test_a_hole_in_an_outline_is_outside_it(width):
    square = np.array([[-1.0, -1], [1, -1], [1, 1], [-1, 1], [-1, -1]])
    positions = np.zeros((7, 3))
    positions[3:6] = [[6371.0] * 3, [0.25, 2, 5], [0, 0, 0]]
    found = _core.distances_to_outline([3 * square, square], 0, 0, positions)
    assert_allclose(found, [0.75, 0, 2])
    assert np.isnan(_core.distances_to_outline([], 0, 0, positions)).all()


def test_a_subclass_is_left_to_the_engine():
    class Custom(SimpleFaultSurface):
        pass

    mesh = faults.simple(np.random.default_rng(0), (13, 42), 140, 50, 0).mesh
    assert not serves(Custom(mesh), "rjb")
