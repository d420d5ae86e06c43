"""The contexts and rates of point, multi-point and area sources, against the engine's own task."""

import copy
import pickle

import numpy as np
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from openquake.hazardlib import contexts, mfd, scalerel, valid
from openquake.hazardlib.calc.filters import IntegrationDistance, SourceFilter, split_source
from openquake.hazardlib.geo import Mesh, NodalPlane, Point, Polygon, geodetic
from openquake.hazardlib.mfd.multi_mfd import MultiMFD
from openquake.hazardlib.pmf import PMF
from openquake.hazardlib.site import SiteCollection
from openquake.hazardlib.source import AreaSource, MultiPointSource, PointSource
from openquake.hazardlib.source.point import grid_point_sources
from openquake.hazardlib.tom import PoissonTOM

from itagmpe.engine.fast import report, tasks
from itagmpe.engine.fast.points import packing
from itagmpe.engine.fast.releases import task_class
from on_and_off import share_of_tolerance, switched_on

# Together they need every distance with a kernel, ten rupture parameters, and flags of sites.
MODELS = ["AbrahamsonEtAl2014", "CampbellBozorgnia2014", "ZonnoMontaldo2002", "AkkarEtAlRhyp2014"]
LEVELS = {"PGA": np.geomspace(1e-4, 3, 30), "PGV": np.geomspace(1e-2, 100, 30)}
PLACES = [(13.0, 42.0), (179.8, -17.0), (-70.0, -33.0), (20.0, 78.0), (0.0, 0.0)]
REACHES = ["90", "[(5, 20), (7, 120)]", "[(5.5, 60), (6.5, 110), (9, 50)]"]
SCALINGS = [scalerel.WC1994(), scalerel.PointMSR(), valid.mag_scale_rel("Leonard2014_Interplate")]
# A seed has no simpler form to look for.
SEEDED = {"deadline": None, "phases": [Phase.generate]}
seeds = st.integers(0, 2**32 - 1)


def parameters(rng, scaling=None):
    """What all three kinds of source take."""
    top, bottom = rng.choice([0.0, 2.3]), rng.choice([12.1, 25.0])
    planes = [
        NodalPlane(
            rng.choice([0, rng.uniform(0, 360)]), rng.choice([90, rng.uniform(15, 90)]), rake
        )
        for rake in rng.uniform(-179, 180, rng.integers(1, 4))
    ]
    depths = rng.choice([top, bottom, *rng.uniform(top, bottom, 4)], rng.integers(1, 3), False)
    hypocentres = PMF(list(zip(rng.dirichlet([3] * len(depths)), depths, strict=True)))
    # Only 3.26 reads these.
    hypocentres.hypo_dip_fracs = rng.choice([None, 0.8], len(depths)).tolist()
    return {
        "source_id": "s",
        "name": "s",
        "tectonic_region_type": "*",
        "magnitude_scaling_relationship": scaling or SCALINGS[rng.integers(len(SCALINGS))],
        "rupture_aspect_ratio": float(rng.choice([1.0, 2.2])),
        "temporal_occurrence_model": PoissonTOM(50),
        "upper_seismogenic_depth": top,
        "lower_seismogenic_depth": bottom,
        "nodal_plane_distribution": PMF(
            list(zip(rng.dirichlet([3] * len(planes)), planes, strict=True))
        ),
        "hypocenter_distribution": hypocentres,
    }


def around(rng, place, distances):
    return geodetic.point_at(*place, rng.uniform(0, 360, len(distances)), np.array(distances))


def point(rng, place, scaling=None):
    rates = mfd.ArbitraryMFD([4.8, 5.6123, 6.4, 7.1], [0.05, 0.01, 0.002, 0.0005])
    given = parameters(rng, scaling)
    return PointSource(mfd=rates, rupture_mesh_spacing=2, location=Point(*place), **given)


def polygon(rng, place, size=25):
    azimuths = np.arange(0, 360, 60) + rng.uniform(0, 50, 6)
    corners = geodetic.point_at(*place, azimuths, size * rng.uniform(0.5, 1, 6))
    return Polygon([Point(*each) for each in zip(*corners, strict=True)])


def area(rng, place):
    return AreaSource(
        mfd=mfd.TruncatedGRMFD(4.6, 7.0, 0.8, 3.5, 1.0),
        rupture_mesh_spacing=2,
        polygon=polygon(rng, place),
        area_discretization=11,
        **parameters(rng),
    )


def multi_point(rng, place):
    rates = rng.choice([0, 0.01, 0.003], (7, 4))
    rates[:, 1] = 0.004
    each = MultiMFD("incrementalMFD", 7, min_mag=[5.0], bin_width=[0.6], occurRates=rates.tolist())
    mesh = Mesh(*np.float32(around(rng, place, rng.uniform(0, 40, 7))))
    return MultiPointSource(mfd=each, mesh=mesh, **parameters(rng))


def maker_and_sites(lons, lats, models=MODELS, depths=None, **changes):
    job = {"imtls": LEVELS, "truncation_level": 2, "investigation_time": 50} | changes
    job["maximum_distance"] = IntegrationDistance.new(job.get("maximum_distance", "90"))
    job.setdefault("pointsource_distance", {"default": 15})
    job["imtls"] = contexts.DictArray(job["imtls"])
    maker = contexts.ContextMaker(
        "*", [valid.gsim(name) for name in models], job, contexts.Monitor()
    )
    wanted = maker.REQUIRES_SITES_PARAMETERS
    sites = SiteCollection.from_points(lons, lats, depths, req_site_params=wanted)
    rng = np.random.default_rng(0)
    for name in wanted:
        values = rng.uniform(200, 900, len(sites))
        sites.array[name] = (
            values > 500 if name == "vs30measured" else values / 200 ** (name == "z2pt5")
        )
    return maker, sites


def numbered(sources):
    offset, sources = 100, copy.deepcopy(sources)
    for source in sources:
        source.id, source.offset, source.grp_id, source.esites = 7, offset, 0, 0
        offset += source.count_ruptures()
    return sources


def task_of(maker, sites, sources):
    return task_class()(maker, SourceFilter(sites, maker.maximum_distance), numbered(sources))


def in_order(batches):
    records = np.concatenate(batches)
    names = set(records.dtype.names) - {"probs_occur"}
    keys = [np.round(1.0 * records[name], 5) for name in sorted(names)]
    keys.append(np.float32(records["occurrence_rate"]))
    return records[np.lexsort([*keys, records["mag"], records["sids"], records["rup_id"]])]


def assert_as_the_engine(theirs, ours, *places, **job):
    """Returns the contexts, and the names of the monitors that ran."""
    maker, sites = maker_and_sites(*places, **job)
    task = task_of(maker, sites, theirs)
    expected, rates = [], task.make()["rmap"].array
    task.rupdata = []
    for source in task.sources:
        expected += task.gen_ctxs(source)
    with switched_on():
        maker, sites = maker_and_sites(*places, **job)
    task = task_of(maker, sites, ours)
    found_rates = task.make()["rmap"].array
    points, taken, left = tasks.gather(maker, task.srcfilter, task.sources)
    assert not left
    found = [batch for batch, _ in tasks.batches(points, taken)]
    assert sum(map(len, found)) == sum(map(len, expected))
    if expected:
        found, expected = in_order(found), in_order(expected)
        assert found.dtype == expected.dtype
        if not maker.fewsites:
            found["rup_id"], expected["rup_id"] = 0, 0
            expected["mag"] = np.round(expected["mag"], 3)
            found, expected = in_order([found]), in_order([expected])
        for name in expected.dtype.names:
            tolerance = 1e-7 if name in contexts.KNOWN_DISTANCES - {"rrup"} else 0
            assert_allclose(1.0 * found[name], 1.0 * expected[name], 1e-12, tolerance, err_msg=name)
    for model, gsim in enumerate(maker.gsims):
        assert share_of_tolerance(found_rates[..., model], rates[..., model]) < 0.5, gsim
    return expected, {child.operation for child in maker.poe_mon.children}


def random_job(rng, place, count):
    lons, lats = around(rng, place, 170 * rng.random(count) ** 2)
    job = {
        "maximum_distance": rng.choice(REACHES),
        "shift_hypo": rng.random() < 0.5,
        "minimum_distance": rng.choice([0, 0, 25]),
        "depths": rng.choice([0, -1.2]) * rng.random(count),
    }
    return (lons, lats), job


@settings(max_examples=12, **SEEDED)
@given(seeds, st.sampled_from(PLACES), st.sampled_from([1, 4, 25]), st.integers(1, 2))
def test_one_or_two_isolated_points(seed, place, sites, count):
    rng = np.random.default_rng(seed)
    points = [point(rng, each) for each in zip(*around(rng, place, [0, 30][:count]), strict=True)]
    places, job = random_job(rng, place, sites)
    assert_as_the_engine(points, points, *places, **job)


@settings(max_examples=12, **SEEDED)
@given(
    seeds,
    st.sampled_from(PLACES),
    st.sampled_from([3, 15]),
    st.sampled_from([area, multi_point]),
    st.booleans(),
)
def test_zones_split_and_whole(seed, place, sites, kind, is_split):
    rng = np.random.default_rng(seed)
    source = kind(rng, place)
    source.scaling_rate = 0.7
    theirs = split_source(copy.deepcopy(source)) if is_split else [source]
    ours = packing.split(source, 3, 0) if is_split else [source]
    places, job = random_job(rng, place, sites)
    assert_as_the_engine(theirs, ours, *places, **job)


@settings(max_examples=6, **SEEDED)
@given(seeds, st.sampled_from([3, 15]))
def test_collapsed_points(seed, sites):
    rng = np.random.default_rng(seed)
    points = [*multi_point(rng, PLACES[0]), *area(rng, PLACES[0])]
    for each in points:
        each.grp_id = 0
        # They are kept in single precision, which must not put a depth outside its layer.
        each.upper_seismogenic_depth, each.lower_seismogenic_depth = 0.0, 25.0
    sources = grid_point_sources(points, 30)
    assert any(source.code == b"p" for source in sources)
    places, job = random_job(rng, PLACES[0], sites)
    assert_as_the_engine(sources, sources, *places, **job)


@pytest.mark.parametrize("place", PLACES)
@pytest.mark.parametrize("count", [1, 300])
def test_sites_at_the_edge_of_reach(place, count):
    """The engine's box and its ball cut the circle of reach here and there."""
    rng = np.random.default_rng(count)
    source = point(rng, place, scalerel.PointMSR())
    job = {"maximum_distance": "300", "models": ["BindiEtAl2011"]}
    kept = 0
    for _ in range(1 if count > 1 else 12):
        lons, lats = around(rng, place, rng.uniform(298, 300.3, count))
        kept += len(assert_as_the_engine([source], [source], lons, lats, **job)[0])
    assert 0 < kept < 4 * max(count, 12)


def test_a_reach_of_a_sites_very_distance_leaves_it_out():
    source, site = point(np.random.default_rng(1), PLACES[0], scalerel.WC1994()), ([13.5], [42.2])
    distances = np.sort(assert_as_the_engine([source], [source], *site)[0]["rrup"])
    for extra, kept in ((-1e-10, 1), (1e-10, 2)):
        reach = repr(float(distances[1] + extra))
        assert (
            len(assert_as_the_engine([source], [source], *site, maximum_distance=reach)[0]) == kept
        )


def test_sites_on_the_lines_where_the_engines_formulas_jump():
    source = point(np.random.default_rng(0), PLACES[0], scalerel.WC1994())
    source.nodal_plane_distribution = PMF([(0.5, NodalPlane(s, 90, 0)) for s in (0, 90)])
    found, _ = assert_as_the_engine([source], [source], [13.0, 13.0, 13.0], [42.0, 42.03, 42.3])
    assert (np.abs(found["rx"]) < 1e-6).any()


def test_a_distance_without_a_kernel_is_the_engines(monkeypatch):
    monkeypatch.setattr(type(valid.gsim("BindiEtAl2011")), "REQUIRES_DISTANCES", {"rjb", "azimuth"})
    rng = np.random.default_rng(0)
    source, places = point(rng, PLACES[0]), around(rng, PLACES[0], [3, 20, 50])
    found, monitors = assert_as_the_engine([source], [source], *places, models=["BindiEtAl2011"])
    assert found["azimuth"].any()
    assert f"{report.LEFT}azimuth of point sources" in monitors


@pytest.mark.parametrize("scaling", scalerel.get_available_magnitude_scalerel(), ids=str)
def test_every_scaling_relation(scaling):
    rng = np.random.default_rng(2)
    source, places = point(rng, PLACES[0], scaling), around(rng, PLACES[0], [3, 50])
    job = {"models": ["BindiEtAl2011"]}
    try:
        source.get_planar()
    except (ValueError, TypeError, AttributeError, AssertionError):
        pytest.skip("the engine cannot use it for points")
    found, _ = assert_as_the_engine([source], [source], *places, **job)
    # In this thin layer, a plane of all Cascadia's area is a chord far below the sites.
    assert len(found) or scaling.get_median_area(4.8, 0) > 1e5


@settings(max_examples=15, **SEEDED)
@given(seeds, st.sampled_from(PLACES), st.floats(12, 40))
def test_a_zone_has_the_engines_points(seed, place, spacing):
    zone = polygon(np.random.default_rng(seed), place, size=130)
    assert_array_equal(packing.discretize(zone, spacing).array, zone.discretize(spacing).array)


def test_a_stored_set_gives_the_stock_engine_its_points():
    rng = np.random.default_rng(3)
    source = area(rng, PLACES[0])
    maker, sites = maker_and_sites(*around(rng, PLACES[0], [5, 60]))
    assert not hasattr(maker, "itagmpe_switch")

    def built(sources):
        task = task_of(maker, sites, sources)
        task.make()
        return in_order(task.rupdata)

    stored = pickle.loads(pickle.dumps(packing.split(source, 4, 0)))
    assert built(stored).tobytes() == built(split_source(source)).tobytes()
