"""The codes' spectra against values worked by hand, a published program and the ministry's."""

import io

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from itagmpe import code_spectrum
from itagmpe.codes.grid_file import read_grid
from itagmpe.tabular.rows import Content
from support import notes_of, shared

NTC = {"ag": 0.25, "f0": 2.4, "tc_star": 0.36}
YEARS = np.array([30, 50, 72, 101, 140, 201, 475, 975, 2475])


def values(code, periods, **keywords):
    return code_spectrum(code, periods, **keywords)["motion"].to_numpy()


def test_an_ag_that_seems_to_be_in_tenths_of_g_is_flagged():
    assert "divide it by 10" in notes_of(code_spectrum("ntc2018", **NTC | {"ag": 0.94}))
    # L'Aquila's for 2,475 years.
    assert "divide it by 10" not in notes_of(code_spectrum("ntc2018", **NTC | {"ag": 0.452}))


@pytest.mark.parametrize(
    ("ground", "s", "tc"),
    # With F0·ag = 0.6, and Cc·Tc* for Tc* = 0.36 s.
    [
        ("A", 1.0, 0.36),
        ("B", 1.16, 1.10 * 0.36**0.80),
        ("C", 1.34, 1.05 * 0.36**0.67),
        ("D", 1.5, 0.75),
        ("E", 1.34, 1.15 * 0.36**0.60),
    ],
)
def test_ntc_has_its_four_branches_on_each_ground(ground, s, tc):
    expected = 0.25 * s * np.array([1, 1.7, 2.4, 2.4 * tc / 2, 2.4 * tc * 2.6 / 16])
    found = values("ntc2018", [0, tc / 6, 0.9 * tc, 2, 4], **NTC, ground=ground)
    np.testing.assert_allclose(found, expected, 1e-12)


@pytest.mark.parametrize(
    ("ground", "weak", "strong"), [("B", 1.2, 1), ("C", 1.5, 1), ("D", 1.8, 0.9), ("E", 1.6, 1)]
)
def test_ntcs_soil_factor_keeps_within_its_limits(ground, weak, strong):
    for ag, s in ((0.04, weak), (0.6, strong)):
        assert values("ntc", 0, **NTC | {"ag": ag}, ground=ground) == pytest.approx(ag * s)


def test_ntcs_vertical_spectrum_ignores_the_ground_and_starts_below_ag():
    fv = 1.35 * 2.4 * 0.5
    expected = 0.25 * 1.2 * fv * np.array([1 / 2.4, (1 + 1 / 2.4) / 2, 1, 0.15 / 0.5, 0.15 / 4])
    keywords = NTC | {"ground": "D", "topography": "T2", "component": "vertical"}
    np.testing.assert_allclose(values("ntc2018", [0, 0.025, 0.1, 0.5, 2], **keywords), expected)


@pytest.mark.parametrize(
    ("kind", "rows"),
    [
        (1, "1 .15 .4 2, 1.2 .15 .5 2, 1.15 .2 .6 2, 1.35 .2 .8 2, 1.4 .15 .5 2"),
        (2, "1 .05 .25 1.2, 1.35 .05 .25 1.2, 1.5 .1 .25 1.2, 1.8 .1 .3 1.2, 1.6 .05 .25 1.2"),
    ],
)
def test_ec8_has_its_four_branches_on_each_ground(kind, rows):
    for ground, row in zip("ABCDE", rows.split(","), strict=True):
        s, tb, tc, td = map(float, row.split())
        expected = 0.24 * s * np.array([1, 1.75, 2.5, 2.5 * tc, 2.5 * tc * td / 9])
        keywords = {"ag": 0.2, "importance": 1.2, "ground": ground, "ec8_type": kind}
        np.testing.assert_allclose(values("EC8", [0, tb / 2, tc, 1, 3], **keywords), expected)
    expected = 0.2 * (0.9, 0.45)[kind - 1] * np.array([1, 2, 3, 0.9, 3 * 0.15 / 4])
    keywords = {"ag": 0.2, "ground": "D", "ec8_type": kind, "component": "vertical"}
    np.testing.assert_allclose(values("ec8", [0, 0.025, 0.1, 0.5, 2], **keywords), expected)


@pytest.mark.parametrize(("damping", "eta"), [(5, 1), (15, 0.5**0.5), (40, 0.55)])
def test_damping_scales_the_plateau_and_not_the_peak_acceleration(damping, eta):
    found = values("ntc2018", [0, 0.3], **NTC, damping=damping, topography="t4")
    np.testing.assert_allclose(found, [0.35, 0.35 * 2.4 * eta])


def test_by_default_the_corners_are_among_the_periods():
    table = code_spectrum(**NTC, ground="C")
    corners = [table.attrs["parameters"][name] for name in ("tb", "tc", "td")]
    assert np.isin([0, 4, *corners], table["period"]).all()
    assert "no printed page" in notes_of(table)


def test_a_published_programs_ordinates():
    for case in pd.read_csv(shared("reference/codes/ntc_spectrum_cases.csv")).itertuples():
        keywords = {"ag": case.ag, "f0": case.f0, "tc_star": case.tc, "ground": case.soil}
        assert values("ntc2018", case.period, **keywords) == pytest.approx(case.se_g, 1e-8)


def test_the_ministrys_workbook_and_every_node():
    grid = read_grid(shared("reference/codes/spettri2008.csv"))
    cases = pd.read_csv(shared("reference/codes/ntc_workbook_cases.csv"))
    for case in cases.query("method == 'weighted mean'").itertuples():
        found = grid.parameters(np.array([case.lon]), np.array([case.lat]), [case.return_period])
        np.testing.assert_allclose(found.ravel(), [case.ag, case.f0, case.tc], 5e-5)
    nodes = pd.read_csv(shared("reference/codes/spettri2008.csv"), skiprows=1)
    ag = grid.parameters(nodes.LON.to_numpy(), nodes.LAT.to_numpy(), [475])[0, :, 0]
    np.testing.assert_allclose(ag, nodes.T475ag / 10, 1e-6)
    # Cagliari, Lampedusa and Lipari.
    off = grid.parameters(np.array([9.11, 12.6, 14.95]), np.array([39.22, 35.51, 38.47]), [475])
    assert np.isnan(off).all()


def test_a_sites_cell_is_the_one_that_the_nodes_numbers_give():
    path = shared("reference/codes/spettri2008.csv")
    nodes = pd.read_csv(path, skiprows=1).set_index("ID")
    cells = np.array([[i, i + 1, i + 222, i + 223] for i in nodes.index])
    cells = cells[np.isin(cells, nodes.index).all(axis=1)]
    lons, lats, ags = (
        nodes[x][cells.ravel()].values.reshape(-1, 4) for x in ("LON", "LAT", "T475ag")
    )
    u, v = np.random.default_rng(0).uniform(0.005, 0.995, (2, len(cells), 1))
    mix = np.hstack([(1 - u) * (1 - v), u * (1 - v), (1 - u) * v, u * v])
    lon, lat = (mix * lons).sum(axis=1), (mix * lats).sum(axis=1)
    east = (lons - lon[:, None]) * np.cos(np.radians((lats + lat[:, None]) / 2))
    expected = np.average(ags / 10, axis=1, weights=1 / np.hypot(east, lats - lat[:, None]))
    np.testing.assert_allclose(read_grid(path).parameters(lon, lat, [475])[0, :, 0], expected, 1e-5)


def small_grid(tenths=10):
    """Three by three nodes, less the north-east one. ag grows as the root of the return period."""
    rows = []
    for number, (north, east) in enumerate(list(np.ndindex(3, 3))[:-1]):
        ag = tenths * (0.1 + 0.01 * number) * np.sqrt(YEARS / 475)
        row = np.column_stack([ag, np.full(9, 2.4), np.full(9, 0.3)]).ravel()
        rows.append([number, 13 + 0.0675 * east, 42 + 0.05 * north, *row])
    names = [f"T{years}{name}" for years in YEARS for name in ("ag", "F0", "Tc")]
    return pd.DataFrame(rows, columns=["ID", "LON", "LAT", *names]).round(6)


def workbook(frame):
    frame.to_excel(buffer := io.BytesIO(), index=False, startrow=1)
    return buffer.getvalue()


COPIES = {
    "in g": lambda: small_grid(1).to_csv(index=False),
    "with a title": lambda: ",,,TR = 30,,,TR = 50\n" + small_grid().to_csv(index=False),
    "Italian": lambda: small_grid().to_csv(index=False, sep=";", decimal=","),
    "quoted commas": lambda: small_grid().to_csv(index=False, decimal=","),
    "no header": lambda: small_grid().to_csv(index=False, header=False),
    "in columns": lambda: small_grid().to_string(index=False),
    "no ids": lambda: small_grid().drop(columns="ID").to_csv(index=False),
    "latitude first": lambda: small_grid().iloc[::-1, [0, 2, 1, *range(3, 30)]].to_csv(),
    "with a last column": lambda: small_grid().assign(comune="Rieti", z=2).to_csv(index=False),
    "sorted by parameter": lambda: small_grid()[
        ["LON", "LAT", *sorted(small_grid().columns[3:], key=lambda x: x[-2:])]
    ].to_csv(index=False),
    "in m/s2": lambda: "ag (m/s2)\n" + small_grid(9.80665).to_csv(index=False),
    "workbook": lambda: workbook(small_grid()),
}


@pytest.mark.parametrize("copy", COPIES)
def test_the_grid_is_read_as_engineers_keep_it(copy, tmp_path):
    content = COPIES[copy]()
    (tmp_path / "grid").write_bytes(content if isinstance(content, bytes) else content.encode())
    # The middle of the first cell, between two tabulated return periods.
    keywords = {"grid": tmp_path / "grid", "site": (13.03375, 42.025), "return_period": 712}
    assert values("ntc2018", 0, **keywords) == pytest.approx(0.12 * (712 / 475) ** 0.5, 1e-4)


def test_three_corners_will_do():
    found = values("ntc2018", 0, grid=small_grid(), site=(13.10125, 42.075))
    assert found == pytest.approx((0.14 + 0.15 + 0.17) / 3, 1e-4)


@pytest.mark.parametrize(
    ("keywords", "cause"),
    [
        ({"site": (13.2, 42.0)}, "off the code's grid.*--ag, --f0 and --tc-star"),
        ({"site": (42.02, 13.02)}, "exchanged"),
        ({"site": (13, 42), "return_period": 5000}, "30 to 2,475 years"),
        ({}, "needs the site"),
        ({"site": (13, 42), "ag": 0.2}, "not both"),
        ({"grid": small_grid(980), "site": (13, 42)}, "ag is not in g/10"),
        ({"grid": small_grid().iloc[:, :-3], "site": (13, 42)}, "not the code's grid|missing"),
        ({"grid": None, **NTC, "ag": 2.61}, "g/10"),
        ({"grid": None, **NTC, "periods": 5}, "0 to 4 s"),
        ({"grid": None, **NTC, "ground": "F"}, "ground"),
        ({"grid": None, **NTC, "importance": 1.2}, "EC8's"),
        ({"grid": None, **NTC, "return_period": 975}, "none was given"),
    ],
)
def test_what_is_refused(keywords, cause):
    with pytest.raises(ValueError, match=cause):
        code_spectrum(**{"grid": small_grid()} | keywords)


@given(st.data())
def test_a_damaged_grid_is_refused_or_gives_sound_values(data):
    text = small_grid().to_csv(index=False).encode()
    start = data.draw(st.integers(0, len(text)))
    text = (
        text[:start]
        + data.draw(st.binary(max_size=4))
        + text[start + data.draw(st.integers(0, 40)) :]
    )
    try:
        found = values("ntc2018", 0, grid=Content("grid", text), site=(13.03375, 42.025))
    except ValueError:
        return
    assert 0.03 < found[0] < 0.32
