"""How well a calibration recovers known regions. As a script, it prints the manual's table."""

import sys
import tempfile
import warnings
from dataclasses import replace
from pathlib import Path

import numpy as np

import itagmpe
from synthetic_region import Region, Survey, amplitudes, write_records

# Each has 150 events of Mw 2.8 to 5.2 at 45 stations, unless it says otherwise.
CASES = {
    "hinge at 50 km": (Region(), Survey()),
    "low Q, hinge at 30 km": (Region(2, 0.015, 60, 0.8, -0.9, -0.4, 30), Survey(side=90)),
    "high Q, hinge at 80 km": (Region(20, 0.05, 400, 0.3, -1.2, -0.5, 80), Survey(side=260)),
    "no hinge": (Region(1, 0.04, 200, 0.6, -1.1, -1.1), Survey(side=120, shared=1)),
    "scatter of 0.4, independent": (Region(10), Survey(scatter=(0.4, 0.4, 0.4), shared=0)),
    "sparse: 5 records an event": (Region(), Survey(coverage=0.11)),
    "events in a cluster 30 km wide": (Region(), Survey(zone=0.19)),
}
EVENTS_DIFFER = {
    "in stress drop": {"scatter": (0, 0.35, 0.35), "stress_scatter": 0.7},
    "in level": {},
}


def errors(result, region, distances, frequencies):
    """The rms error of the spectrum, and the worst of Mw 6's PGA, over the records' distances."""
    name, options = result.attrs["model"]
    r, mag = np.geomspace(*np.percentile(distances, [2, 98]), 8), np.array([[3.0], [4], [5]])
    imts = [f"FAS({each:.6g})" for each in frequencies]
    with warnings.catch_warnings(action="ignore"):
        spectra = 9.80665 * itagmpe.predict(name, imts, mag=mag, rhypo=r, **options).median
        pga = itagmpe.predict(name, "PGA", mag=6, rhypo=r, **options).median
    misses = np.log(spectra / region.fourier(mag, r, np.reshape(frequencies, (-1, 1, 1))))
    true_pga = [region.pga(6, each) for each in r]
    return np.expm1(np.sqrt(np.mean(misses**2))), np.abs(pga / true_pga - 1).max()


def recovered(table, region, method, **keywords):
    with warnings.catch_warnings(action="ignore"):
        result = itagmpe.calibrate(table, method, bootstrap=0, **keywords)
    return errors(result, region, table["rhypo"], np.unique(table["frequency"]))


def with_local_magnitudes(table, seed=0, measured=0):
    """ML is a tilted, noisy line through Mw. The `measured` largest events keep their Mw."""
    mw = table.groupby("event_id")["mag"].first()
    ml = (1.3 * mw - 1.4 + np.random.default_rng(seed).normal(0, 0.15, len(mw))).round(2)
    is_mw = table["event_id"].isin(mw.nlargest(measured).index)
    given = table["mag"].where(is_mw, table["event_id"].map(ml))
    return table.assign(mag=given, mag_type=np.where(is_mw, "Mw", "ML"))


def magnitude_errors(result, table):
    """The fitted Mw less those of the table."""
    events = result.attrs["tables"]["events"].set_index("event_id")
    return (events["mw"] - table.groupby("event_id")["mag"].first()).dropna()


def print_moments():
    print("| Events differ | Case | Mw, rms | PGA |\n|---|---|---|---|")
    for kind, changes in EVENTS_DIFFER.items():
        for label, (region, survey) in list(CASES.items())[:4]:
            found = []
            for seed in range(10):
                table = amplitudes(region, replace(survey, **changes), seed)
                with warnings.catch_warnings(action="ignore"):
                    result = itagmpe.calibrate(with_local_magnitudes(table, seed), bootstrap=0)
                rms = np.sqrt(np.mean(magnitude_errors(result, table) ** 2))
                found.append([rms, 100 * errors(result, region, table["rhypo"], [1])[1]])
            (rms, pga), (worst_rms, worst_pga) = np.median(found, 0), np.max(found, 0)
            cells = f"{rms:.2f} ({worst_rms:.2f}) | {pga:.0f} ({worst_pga:.0f})"
            print(f"| {kind} | {label} | {cells} |", flush=True)


def measured(region, survey, seed, **choices):
    """The table that `calibrate` makes of synthetic records."""
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
        records = write_records(Path(folder), region, survey, seed, **choices)
        return itagmpe.calibrate(records, bootstrap=0).attrs["tables"]["amplitudes"]


def print_case(label, region, tables):
    cells = []
    for method in ("weak-motion", "git"):
        found = 100 * np.array([recovered(table, region, method) for table in tables])
        cells += [f"{np.median(each):.0f} ({each.max():.0f})" for each in found.T]
    print("|", " | ".join([label, *cells]), "|", flush=True)


if __name__ == "__main__" and "--moments" in sys.argv:
    print_moments()
elif __name__ == "__main__":
    print("| Case | weak-motion: spectrum | PGA | git: spectrum | PGA |\n|---|---|---|---|---|")
    for label, (region, survey) in CASES.items():
        if "--records" not in sys.argv:
            print_case(label, region, [amplitudes(region, survey, seed) for seed in range(10)])
        elif ", hinge at" in label:
            seed, fewer = list(CASES).index(label), Survey(side=survey.side, coverage=0.15)
            print_case(f"records: {label}", region, [measured(region, fewer, seed)])
