import math
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from itagmpe.geometry import sphere
from itagmpe.geometry.rupture import DISTANCES, sized_rupture, wells_coppersmith
from itagmpe.geometry.rupture_file import read_rupture
from support import EXAMPLES

COLFIORITO = EXAMPLES / "colfiorito_1997" / "rupture.xml"
XML = COLFIORITO.read_text()
KINDS = ["singlePlane", "multiPlanes", "simpleFault", "complexFault"]


def written(tmp_path, text, encoding="utf-8"):
    path = tmp_path / "rupture.xml"
    path.write_text(text, encoding=encoding)
    return path


def engine_files(kind):
    package = pytest.importorskip("openquake.qa_tests_data")
    paths = sorted(Path(package.__file__).parent.glob("scenario*/**/*rup*.xml"))
    paths = [path for path in paths if f"<{kind}Rupture" in path.read_text()]
    if not paths:
        pytest.skip(f"this engine has no {kind}Rupture among its cases")
    return paths


def assert_agrees_with_hazardlib(path):
    from openquake.hazardlib import nrml
    from openquake.hazardlib.calc.filters import get_distances
    from openquake.hazardlib.geo import Mesh
    from openquake.hazardlib.sourceconverter import RuptureConverter

    ours = read_rupture(path)
    [node] = nrml.read(str(path))
    theirs = RuptureConverter(getattr(ours.surface, "spacing", 1.0)).convert_node(node)
    north, east = np.random.default_rng(0).normal(size=(2, 60)) * np.geomspace(1, 200, 60)
    lon, lat = sphere.displaced(*ours.hypocentre[:2], north, east)
    distances = ours.distances(lon, lat)
    for name in DISTANCES:
        try:
            expected = np.ravel(get_distances(theirs, Mesh(lon, lat, 0 * lon), name))
        except NotImplementedError:
            expected = np.nan
        np.testing.assert_allclose(distances[name], expected, atol=1e-4, err_msg=f"{name} {path}")
    assert (ours.mag, ours.rake) == (theirs.mag, theirs.rake)
    assert ours.surface.ztor == pytest.approx(theirs.surface.get_top_edge_depth())
    if "gridded" not in node.tag:
        for name in ("strike", "dip", "width"):
            expected = getattr(theirs.surface, f"get_{name}")()
            assert ours.parameters()[name] == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize("kind", KINDS)
def test_each_kind_of_rupture_has_hazardlibs_distances(kind):
    for path in engine_files(kind)[: 10 if kind == "singlePlane" else 1]:
        assert_agrees_with_hazardlib(path)


def test_a_dipping_plane_has_hazardlibs_distances():
    pytest.importorskip("openquake")
    assert_agrees_with_hazardlib(COLFIORITO)


def test_a_gridded_rupture_has_the_distances_that_the_engine_defines(tmp_path):
    pytest.importorskip("openquake")
    nodes = "12.8 43.0 4 12.9 43.0 4 12.8 42.95 9 12.9 42.95 9"
    head = XML[: XML.index("<planarSurface")].replace("singlePlane", "gridded")
    head = head.replace("<nrml", '<nrml xmlns:gml="http://www.opengis.net/gml"')
    surface = f"<griddedSurface><gml:posList>{nodes}</gml:posList></griddedSurface>"
    path = written(tmp_path, f"{head}{surface}</griddedRupture></nrml>")
    assert_agrees_with_hazardlib(path)
    assert read_rupture(path).distances(12.8, 43.0)["rrup"] == pytest.approx(4)


def test_a_plane_is_read_without_the_engine():
    script = (
        "import sys; sys.modules['openquake'] = None\n"
        "from itagmpe.geometry.rupture_file import read_rupture\n"
        "print(round(read_rupture(sys.argv[1]).surface.length))"
    )
    output = subprocess.check_output([sys.executable, "-c", script, COLFIORITO], text=True)
    assert output == "12\n"


def test_a_degree_of_the_equator():
    assert sphere.great_circle(179.5, 0, -179.5, 0) == pytest.approx(6371 * math.pi / 180)


def test_a_site_without_coordinates_has_no_distances():
    distances = read_rupture(COLFIORITO).distances([12.847, np.nan], [43.023, 43.0])
    assert distances["rhypo"][0] == 6.5
    assert distances["rjb"][0] == 0
    assert all(np.isnan(values[1]) for values in distances.values())


def test_a_magnitude_sizes_a_plane_about_the_hypocentre():
    rupture = sized_rupture(6.0, (13.0, 42.0, 9.0), 140, 50, -90)
    plane = rupture.surface
    assert (plane.length, plane.width) == pytest.approx((10**1.12, 10**0.96), rel=3e-3)
    assert (plane.strike, plane.dip) == pytest.approx((140, 50), abs=0.1)
    assert plane.ztor == pytest.approx(9 - 10**0.96 / 2 * math.sin(math.radians(50)))
    assert rupture.hypocentre_offset() < 0.01
    assert wells_coppersmith(7, 180) == pytest.approx((10**1.77, 10**1.13))
    assert wells_coppersmith(7, 90) == pytest.approx((10**1.64, 10**1.26))


def test_a_shallow_plane_stays_below_ground():
    rupture = sized_rupture(7.0, (13.0, 42.0, 3.0), 0, 60, 270)
    assert rupture.surface.ztor == pytest.approx(0, abs=1e-9)
    assert rupture.rake == -90
    assert rupture.hypocentre_offset() < 0.05


@pytest.mark.parametrize("encoding", ["utf-16", "utf-8-sig", "cp1252"])
def test_any_encoding_is_read(tmp_path, encoding):
    path = written(tmp_path, "\n" + XML.replace("Hypocentre", "Località"), encoding)
    assert read_rupture(path).parameters() == read_rupture(COLFIORITO).parameters()


def test_a_plane_written_from_its_other_end_keeps_its_hanging_wall(tmp_path):
    text = XML.replace("Left", "Was").replace("Right", "Left").replace("Was", "Right")
    rupture = read_rupture(written(tmp_path, text))
    assert rupture.distances(12.847, 43.023)["rx"] == pytest.approx(2.65, abs=0.01)
    assert "exchanged" in rupture.notes[0]


def test_a_stated_dip_that_the_corners_contradict_is_noted(tmp_path):
    rupture = read_rupture(written(tmp_path, XML.replace('dip="45"', 'dip="60"')))
    assert rupture.surface.dip == pytest.approx(45, abs=0.05)
    assert "written as 60°" in rupture.notes[0]


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("<magnitude>6.0", "<magnitude>60", "magnitude is 60"),
        ("<magnitude>6.0", "<magnitude>6,0", "must be a number"),
        ("<rake>-90</rake>", "", "must have one rake"),
        ('depth="6.5"', 'depth="6500"', "depth 6500"),
        ('lat="43.023"', "", "lat of hypocenter is missing"),
        ("9.152", "2", "deeper than its top"),
        ('42.99699" depth="3.848', '42.99699" depth="4', "at one depth"),
        ('lon="12.86946" lat="42.96634"', 'lon="12.7" lat="43.1"', "wrong order"),
        ("singlePlaneRupture", "sourceModel", "holds sourceModel"),
        ("</nrml>", "", "not well-formed XML"),
    ],
)
def test_a_bad_rupture_is_refused_with_its_cause(tmp_path, old, new, cause):
    with pytest.raises(ValueError, match=cause):
        read_rupture(written(tmp_path, XML.replace(old, new)))


@given(st.integers(0, len(XML)), st.integers(0, 12), st.text('<>/"=-.0159e naif', max_size=4))
def test_a_damaged_rupture_is_refused_or_gives_finite_distances(tmp_path, start, cut, inserted):
    path = written(tmp_path, XML[:start] + inserted + XML[start + cut :])
    try:
        distances = read_rupture(path).distances([13.0], [43.0])
    except ValueError as error:
        assert str(path) in str(error)  # noqa: PT017
    else:
        assert np.isfinite(list(distances.values())).all()
