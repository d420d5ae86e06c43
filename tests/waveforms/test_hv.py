"""H/V: its windows, which records make a curve, and SESAME's criteria."""

import numpy as np
import pandas as pd
import pytest
from recordings import DT, motion, write_dyna, write_stream

import itagmpe
from itagmpe.cli import main
from itagmpe.waveforms import sesame
from itagmpe.waveforms.hv import Ratios, s_window
from itagmpe.waveforms.records import Component, Record

MOTION = motion(seconds=40)


def resonance(frequency):
    return 1 + 4 * np.exp(-(np.log(np.maximum(frequency, 1e-9) / 3) ** 2) / 0.5)


def amplified(up):
    """Horizontals whose quadratic mean is the vertical times `resonance`."""
    level = np.fft.irfft(np.fft.rfft(up) * resonance(np.fft.rfftfreq(len(up), DT)))
    return [0.2 * level, 1.4 * level, up]


def test_hv_of_noise_leaves_out_windows_with_gaps(tmp_path):
    east, north, up = amplified(np.random.default_rng(0).normal(0, 1000, 36_000))
    pieces = [("HHE", east[:7000]), ("HHE", east[7500:], 75.0), ("HHN", north), ("HHZ", up)]
    write_stream(tmp_path / "noise", pieces)
    assert main(["hv", str(tmp_path / "noise"), "--out", str(tmp_path / "out")]) == 0
    curve, [peak] = (pd.read_csv(tmp_path / "out/hv.csv"), itagmpe.hv(tmp_path).attrs["peaks"])
    assert curve.hv.to_numpy() == pytest.approx(resonance(curve.frequency), rel=0.04)
    assert (peak["peak_frequency"], peak["windows"]) == (pytest.approx(3, rel=0.05), 5)
    assert (tmp_path / "out/hv_noise_XX.AAA.png").exists()


def test_hv_of_earthquakes_is_the_mean_over_a_stations_records(tmp_path):
    for index, factor in enumerate((0.5, 1, 2)):
        east, north, up = amplified(motion(index, seconds=40, onset=27)[2])
        write_dyna(tmp_path, [factor * east, factor * north, up], EVENT_ID=f"E{index}")
    write_dyna(tmp_path, MOTION[:2], STATION_CODE="TWO")
    frame = itagmpe.hv(tmp_path)
    middle = frame[frame.frequency.between(1.5, 6)]
    assert middle.hv.to_numpy() == pytest.approx(resonance(middle.frequency), rel=0.12)
    assert middle.ln_std.median() == pytest.approx(np.log(2), rel=0.05)
    assert frame.attrs["peaks"][0]["peak_frequency"] == pytest.approx(3, rel=0.15)
    assert "needs two horizontals and a vertical" in frame.attrs["rejected"][0]["detail"]


def test_the_s_window_of_a_steady_burst_closes_at_80_per_cent_of_it():
    time = np.arange(6000) * DT
    burst = np.sin(20 * np.pi * time) * ((time >= 20) & (time < 40))
    window = s_window(Record(first=Component(burst), dt=DT, start=0, p_time=18, s_time=20))
    assert [window.start * DT, window.stop * DT] == pytest.approx([19.5, 36], abs=0.05)


def noise(peak, seed=0, seconds=300):
    """Counts whose H/V is 5 at the peak, and 1 far from it."""
    east, north, up = np.random.default_rng(seed).normal(0, 1000, (3, round(seconds / DT)))
    at = np.maximum(np.fft.rfftfreq(len(up), DT), 1e-9)
    gain = 1 + 4 * np.exp(-(np.log(at / peak) ** 2) / 0.02)
    return [*np.fft.irfft(np.fft.rfft([east, north]) * gain), up]


def write_noise(path, components, sensor="HH", **options):
    channels = [(sensor + axis, samples) for axis, samples in zip("ENZ", components, strict=True)]
    return write_stream(path, channels, **options)


def peaks_of(paths, **options):
    found = itagmpe.hv(paths, **{"window": 30} | options).attrs["peaks"]
    return {each["station_id"]: each["peak_frequency"] for each in found}


def test_each_sensor_has_its_own_curve(tmp_path):
    write_noise(tmp_path / "a", noise(2.5))
    write_noise(tmp_path / "b", noise(9, 1), "HN")
    assert peaks_of(tmp_path) == pytest.approx({"XX.AAA.HH": 2.5, "XX.AAA.HN": 9}, rel=0.05)


def test_two_sensors_under_one_code_are_not_mixed(tmp_path):
    for name, peak in (("FAST", 9), ("SLOW", 2.5)):
        for axis, samples in zip("ENZ", noise(peak), strict=True):
            path = tmp_path / f"{name}.{axis}.sac"
            write_stream(path, [(axis, samples * peak**3)], sac={"kinst": name}, dtype="float32")
    assert peaks_of(tmp_path) == pytest.approx({"XX.AAA.FAST": 9, "XX.AAA.SLOW": 2.5}, rel=0.05)


@pytest.mark.parametrize("later", [3600, 0], ids=["an hour later", "with a clock that was reset"])
def test_the_points_of_a_survey_are_pooled_only_if_asked(tmp_path, later):
    write_noise(tmp_path / "piazza.mseed", noise(1.5))
    write_noise(tmp_path / "scuola.mseed", noise(6, 1), start=later)
    assert peaks_of(tmp_path) == pytest.approx({"XX.AAA.piazza": 1.5, "XX.AAA.scuola": 6}, rel=0.05)
    [pooled] = itagmpe.hv(tmp_path, window=30, pool=True).attrs["peaks"]
    assert (pooled["station_id"], pooled["windows"]) == ("XX.AAA", 20)
    assert pooled["peak_amplitude"] == pytest.approx(5**0.5, rel=0.15)


def test_disturbed_windows_are_rejected_only_if_asked(tmp_path):
    """Footsteps in one window, and an engine through the whole of two, on the vertical alone."""
    east, north, up = noise(3)
    up[4000:4100] *= 8
    up[12_000:18_000] *= 6
    path = write_noise(tmp_path / "a", [east, north, up])

    def level(**options):
        frame = itagmpe.hv(path, window=30, **options)
        return frame.attrs["peaks"][0]["windows_rejected"], frame.hv[frame.frequency > 8].mean()

    assert level() == (0, pytest.approx((6**2 * (1 + 63 / 27) ** 0.5) ** -0.1 * 1.06, rel=0.05))
    # The rms of two Rayleigh amplitudes has a mean 1.06 times that of one.
    assert level(reject_windows=True) == (3, pytest.approx(1.06, rel=0.03))
    assert level(sta_lta=20)[0] == 0
    with pytest.raises(ValueError, match="every window is disturbed; the calmest would pass"):
        level(sta_lta=1.1)


GRID = np.geomspace(0.05, 40, 2000)


def windows(f0=3.0, height=4.0, width=0.3, count=20, scatter=1.1, shift=0.0):
    """Half the windows lie above the mean curve and to the right, and half below and left."""
    signs = np.resize([1, -1], count)[:, None]
    bump = np.exp(-(((np.log(GRID / f0) - signs * shift) / width) ** 2))
    return Ratios.of((0.5 + (height - 0.5) * bump) * scatter**signs, GRID)


def failed(ratios, window=60):
    return [n for n, each in enumerate(sesame.criteria(ratios, GRID, window), 1) if not each.is_met]


@pytest.mark.parametrize(
    ("changes", "window", "expected"),
    [
        ({}, 60, []),
        ({}, 3.4, []),
        ({"count": 40}, 3.3, [1]),
        ({"count": 16}, 4, [2]),
        ({"scatter": 2.1}, 60, [3, 9]),
        ({"scatter": 2.1, "f0": 0.4}, 60, []),
        ({"scatter": 2.6, "f0": 0.4}, 60, [9]),
        ({"scatter": 2.6, "f0": 0.18}, 60, []),
        ({"scatter": 1.7}, 60, [9]),
        ({"scatter": 1.7, "f0": 1.5}, 60, []),
        ({"scatter": 1.9, "f0": 1.5}, 60, [9]),
        ({"scatter": 1.9, "f0": 0.8}, 60, []),
        ({"width": 1.6}, 60, [4, 5]),
        ({"height": 1.9}, 60, [6]),
        ({"shift": 0.06, "scatter": 1.3}, 60, [7, 8]),
        ({"shift": 0.06, "scatter": 1.3, "f0": 1.5}, 60, [7]),
        ({"shift": 0.04, "scatter": 1.3}, 60, []),
    ],
)
def test_each_of_sesames_criteria_fails_on_its_own_fault(changes, window, expected):
    assert failed(windows(**changes), window) == expected


def test_the_page_and_the_tables_give_the_verdict(tmp_path, capsys):
    write_noise(tmp_path / "in", noise(3))
    flags = ["--window", "30", "--reject-windows", "--frequencies", "0.5:20"]
    assert main(["hv", str(tmp_path / "in"), *flags, "--out", str(tmp_path / "out")]) == 0
    peaks, criteria = (pd.read_csv(tmp_path / f"out/{x}.csv") for x in ("peaks", "criteria"))
    assert peaks[["reliable", "clear", "windows"]].to_numpy().tolist() == [[1, 1, 10]]
    assert criteria.value[1] == pytest.approx(300 * peaks.peak_frequency[0], rel=1e-4)
    page = (tmp_path / "out/report.html").read_text(encoding="utf-8")
    assert page.index("the curve is reliable, and the peak clear") < page.index("<figure")


def test_options_are_checked_as_every_commands_are(tmp_path):
    path = write_noise(tmp_path / "a", noise(3, seconds=60))
    frame = itagmpe.hv(path, method="NOISE", window=np.int64(30), frequencies=(1, 10))
    assert [frame.frequency.min(), frame.frequency.max()] == pytest.approx([1, 10])
    for options, cause in (
        ({"window": 0}, "window is 0"),
        ({"frequencies": (5, 1)}, "a low and a higher"),
        ({"frequencies": (60, 90)}, "none of the frequencies"),
    ):
        with pytest.raises(ValueError, match=cause):
            itagmpe.hv(path, **options)


def test_the_path_may_follow_the_two_frequencies(tmp_path):
    path = write_noise(tmp_path / "a", noise(3, seconds=60))
    out = ["--no-report", "--out", str(tmp_path / "out")]
    assert main(["hv", "--frequencies", "1", "10", str(path), *out]) == 0
    assert pd.read_csv(tmp_path / "out/hv.csv").frequency.max() == pytest.approx(10)


@pytest.mark.parametrize("damage", ["cut", "zeroed", "no rate"])
def test_a_damaged_block_of_noise_costs_only_its_windows(tmp_path, damage):
    noise = amplified(np.random.default_rng(0).normal(0, 1000, 36_000))
    path = write_stream(tmp_path / "noise", zip(("HHE", "HHN", "HHZ"), noise, strict=True))
    data = path.read_bytes()
    # The second block starts at byte 4,096, and states its rate 32 bytes on.
    start, count = (5000, 100) if damage == "zeroed" else (4128, 4)
    zeroed = data[:start] + bytes(count) + data[start + count :]
    path.write_bytes(data[:-1000] if damage == "cut" else zeroed)
    curve = itagmpe.hv(path)
    assert curve.hv.to_numpy() == pytest.approx(resonance(curve.frequency), rel=0.04)
    assert curve.attrs["peaks"][0]["windows"] == 5
