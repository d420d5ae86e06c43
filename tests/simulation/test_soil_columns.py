import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from reference_cases import table

import itagmpe
from itagmpe.cli import main
from support import shared

ONE_LAYER = "thickness,vs,density,damping\n20,200,1800,0.02\n,800,2200,0.01\n"


def written(tmp_path, text, name="clay.csv"):
    (tmp_path / name).write_text(text)
    return tmp_path / name


def layers(*rows):
    return pd.DataFrame(rows, columns=["thickness", "vs", "density", "damping"])


@pytest.mark.parametrize(
    ("name", "program", "tolerance"),
    [
        ("gradient_rock", "NRATTLE", 2e-4),
        ("one_layer", "DEEPSOIL", 1e-3),
        ("shallow_alluvium", "pyStrata", 1e-4),
        ("deep_basin", "pyStrata", 1e-4),
    ],
)
def test_other_programs_transfer_functions(name, program, tolerance):
    theirs = table("soil_transfer").query("profile == @name")
    theirs = theirs[theirs.program.str.startswith(program)]
    assert len(theirs)
    profiles = shared("reference/simulation/soil_profiles.csv")
    ours = itagmpe.soil(profiles, name=name, frequencies=theirs.frequency_hz)
    np.testing.assert_allclose(ours.amplification, theirs.outcrop_amplitude, rtol=tolerance)
    if program == "pyStrata":
        np.testing.assert_allclose(ours.within, theirs.within_amplitude, rtol=tolerance)
        turn = np.exp(1j * (ours.phase - theirs.outcrop_phase_rad.to_numpy()))
        assert np.abs(turn - 1).max() < tolerance


@pytest.mark.parametrize("name", ["gradient_rock", "deep_basin"])
def test_the_product_of_the_layers_matrices_gives_the_same(name):
    """They carry displacement and stress, where the recursion carries the ratio of two waves."""
    rows = table("soil_profiles").query("profile == @name")
    omega = 2 * np.pi * np.geomspace(0.1, 25, 40)
    displacement, stress = 1, 0
    for row in rows.itertuples():
        xi = row.damping_ratio
        modulus = row.density_kg_m3 * row.vs_m_s**2 * (np.sqrt(1 - 4 * xi**2) + 2j * xi)
        k = omega * np.sqrt(row.density_kg_m3 / modulus)
        cos, sin = (f(k * np.nan_to_num(row.thickness_m)) for f in (np.cos, np.sin))
        displacement, stress = (
            displacement * cos + stress * sin / (modulus * k),
            stress * cos - displacement * sin * modulus * k,
        )
    ours = itagmpe.soil(rows, frequencies=omega / (2 * np.pi))
    outcrop = 1 / (displacement + stress / (1j * modulus * k))
    np.testing.assert_allclose(ours.amplification * np.exp(1j * ours.phase), outcrop, rtol=1e-9)
    np.testing.assert_allclose(ours.within, 1 / np.abs(displacement), rtol=1e-9)


def test_one_undamped_layer_has_its_closed_form():
    frame = itagmpe.soil(layers((20, 200, 1800, 0), (None, 800, 2200, 0)), frequencies=[0, 1, 7.5])
    contrast, kh = 200 * 1800 / (800 * 2200), 2 * np.pi * frame.frequency * 20 / 200
    ours = frame.amplification * np.exp(1j * frame.phase)
    np.testing.assert_allclose(ours, 1 / (np.cos(kh) + 1j * contrast * np.sin(kh)))
    [summary] = frame.attrs["summary"]
    assert summary["vs30"] == pytest.approx(30 / (20 / 200 + 10 / 800))
    assert summary["resonance_hz"] == pytest.approx(2.5, rel=1e-4)
    assert summary["highest_peak_hz"] == summary["resonance_hz"]
    assert summary["amplification"] == pytest.approx(1 / contrast, rel=1e-5)


def test_a_deep_damped_column_does_not_overflow():
    profile = layers((3000, 200, 1900, 0.1), (None, 2000, 2500, 0))
    frame = itagmpe.soil(profile, frequencies=[1, 80])
    assert list(frame.amplification) == pytest.approx([1.430e-4, 0], rel=1e-3)


def test_bare_rock_has_no_resonance():
    frame = itagmpe.soil(layers((None, 900, 2200, 0.01)))
    assert (frame.amplification == 1).all()
    assert frame.attrs["summary"][0]["vs30"] == pytest.approx(900)
    assert "no peak" in frame.attrs["notes"][0]


@pytest.mark.parametrize(
    "text",
    [
        "Thickness (m);Vs (m/s);Density (g/cm3);Damping (%)\n20;200;1,8;2\n0;800;2,2;1\n",
        "h [km]\tVs [km/s]\trho\tQs\n0.02\t0.2\t1.8\t25\ninf\t0.8\t2.2\t50\n",
        "layer,thickness_m,vs_m_s,unit_weight,damping_percent\n"
        "clay,20,200,17.65197,2\nrock,half-space,800,21.57463,1\n",
    ],
)
def test_profiles_as_people_write_them(tmp_path, text):
    expected = itagmpe.soil(written(tmp_path, ONE_LAYER)).amplification
    np.testing.assert_allclose(itagmpe.soil(written(tmp_path, text)).amplification, expected, 1e-6)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("0.02", "2", "row 2: it is 2.*damping_percent"),
        ("0.02", "0.5", "row 2: it is 0.5"),
        ("0.02", "-0.01", "row 2: it is -0.01"),
        ("0.02", "", "damping, row 2: the value is missing"),
        ("20,200", "-20,200", "thickness, row 2: it is -20"),
        ("20,200", ",200", "thickness, row 2: the value is missing"),
        ("20,200", "20,0.2", "vs, row 2: it is 0.2.*m/s"),
        ("1800", "18", "unit_weight"),
        ("2200", "2.2", "density, row 3"),
        ("\n,800", "\n50,800", "row 3: the last row is the half-space"),
        ("density", "weight", "no column density"),
    ],
)
def test_a_bad_profile_is_refused_with_its_cause(tmp_path, old, new, cause):
    with pytest.raises(ValueError, match=cause):
        itagmpe.soil(written(tmp_path, ONE_LAYER.replace(old, new)))


@given(st.integers(0, len(ONE_LAYER)), st.integers(0, 6), st.text(',;\n"-.019e naif', max_size=3))
def test_a_damaged_profile_is_refused_or_finite(tmp_path, start, cut, inserted):
    path = written(tmp_path, ONE_LAYER[:start] + inserted + ONE_LAYER[start + cut :])
    try:
        frame = itagmpe.soil(path, frequencies=[0.3, 3, 30])
    except ValueError as error:
        assert str(path) in str(error)  # noqa: PT017
    else:
        assert np.isfinite(frame.amplification).all()


def test_noise_and_earthquake_curves_of_a_station_stay_apart():
    methods = ["noise", "noise", "earthquake", "earthquake"]
    hv = pd.DataFrame({"method": methods, "frequency": [2, 3, 2, 3], "hv": [4, 1, 1, 4]})
    [row] = itagmpe.soil(layers((20, 200, 2, 0), (0, 800, 2, 0)), hv=hv).attrs["summary"]
    assert (row["noise_hv_peak_hz"], row["earthquake_hv_peak_hz"]) == (2, 3)


def test_the_command_plots_over_measured_curves(tmp_path, capsys):
    curves = "station_id,frequency,{}\nIT.<b>,1,1.2\nIT.<b>,2.4,4\nIT.<b>,9,1\nXX,1,3\nXX,2,1\n"
    hv = written(tmp_path, curves.format("hv"), "hv.csv")
    terms = written(tmp_path, curves.format("amplification"), "terms.csv")
    arguments = ["soil", written(tmp_path, ONE_LAYER), "--hv", hv, "--site-terms", terms]
    arguments = [*map(str, arguments), "--out", str(tmp_path / "out")]
    assert main(arguments) == 1
    assert "choose with --station among IT.<b> and XX" in capsys.readouterr().err
    assert main([*arguments, "--station", "<b>"]) == 0
    assert "266.7" in capsys.readouterr().out
    summary = pd.read_csv(tmp_path / "out/summary.csv").iloc[0]
    assert (summary.hv_peak_hz, summary.site_term_peak_hz) == (2.4, 2.4)
    assert len(pd.read_csv(tmp_path / "out/transfer.csv")) > 500
    assert "<img" in (tmp_path / "out/report.html").read_text()


@pytest.mark.parametrize(
    ("layers", "depth", "velocity"),
    [
        ([(8, 200), (0, 1000)], 8, 200),
        ([(4, 100), (2, 900), (6, 300), (50, 850), (0, 2000)], 12, 12 / (0.04 + 2 / 900 + 0.02)),
        ([(20, 200), (20, 400), (0, 800)], 40, 240),
        ([(10, 300), (0, 600)], np.nan, 450),
        ([(15, 900), (0, 1800)], 0, 1200),
    ],
)
def test_the_codes_velocity_is_the_mean_down_to_bedrock_or_30_m(layers, depth, velocity):
    profile = pd.DataFrame(layers, columns=["thickness", "vs"]).assign(density=2000, damping=0.02)
    [summary] = itagmpe.soil(profile, frequencies=[1]).attrs["summary"]
    np.testing.assert_allclose([summary["bedrock_depth_m"], summary["vs_eq"]], [depth, velocity])


def test_headers_in_another_language_are_named_and_keep_their_units(tmp_path, capsys):
    path = tmp_path / "profilo.csv"
    path.write_text(
        "Spessore (m);Vs (m/s);Peso di volume (kN/m3);Smorzamento (%)\n10;150;18;4\n;900;22;1\n"
    )
    names = ["thickness=Spessore", "density=Peso di volume", "damping=Smorzamento"]
    words = [word for name in names for word in ("--column", name)]
    words += ["--frequencies", "1:10", "--no-report", "--out", str(tmp_path / "out")]
    assert main(["soil", str(path), *words]) == 0
    transfer = pd.read_csv(tmp_path / "out" / "transfer.csv")
    assert list(transfer.frequency.iloc[[0, -1]]) == [1, 10]
    # One layer: a quarter wavelength, and 1 / (impedance ratio + π·damping / 2).
    peak = transfer.loc[transfer.amplification.idxmax()]
    assert peak.frequency == pytest.approx(150 / 40, rel=0.01)
    assert peak.amplification == pytest.approx(1 / (18 * 150 / 22 / 900 + 0.02 * np.pi), rel=0.01)
