"""Writes synthetic.csv: invented records, drawn from BindiEtAl2011Horizontal and its sigmas."""

import csv
import warnings
from pathlib import Path

import numpy as np

import itagmpe

IMTS = ["PGA", "PGV", "SA(0.1)", "SA(0.3)", "SA(1.0)", "SA(2.0)"]
EVENTS, STATIONS, RECORDS_PER_EVENT = 40, 60, 12


def main() -> None:
    random = np.random.default_rng(1997)
    station_vs30 = np.exp(random.uniform(np.log(150), np.log(1300), STATIONS)).round()
    station_terms = random.normal(size=(len(IMTS), STATIONS))
    with Path(__file__).with_name("synthetic.csv").open("w", newline="") as file:
        file.write("# Synthetic records, not recordings: see generate.py\n")
        writer = csv.writer(file, lineterminator="\n")
        inputs = ["event_id", "station_id", "mag", "rake", "hypo_depth", "repi", "rjb", "vs30"]
        writer.writerow(inputs + [f"{imt} ({'cm/s' if imt == 'PGV' else 'g'})" for imt in IMTS])
        for event in range(1, EVENTS + 1):
            mag, depth = round(random.uniform(4, 6.9), 1), round(random.uniform(5, 15), 1)
            rake = random.choice([-90, -90, 0, 90])
            stations = random.choice(STATIONS, RECORDS_PER_EVENT, replace=False)
            rjb, vs30 = (random.uniform(1, 14, len(stations)) ** 2).round(1), station_vs30[stations]
            motion = itagmpe.predict(
                "BindiEtAl2011Horizontal", IMTS, mag=mag, rjb=rjb, vs30=vs30, rake=rake
            )
            assert motion.tau is not None
            assert motion.phi is not None
            # Half of the within-event variance belongs to the station.
            within = (station_terms[:, stations] + random.normal(size=motion.phi.shape)) / 2**0.5
            between = random.normal(size=(len(IMTS), 1))
            values = motion.median * np.exp(motion.tau * between + motion.phi * within)
            for i, station in enumerate(stations):
                place = [f"E{event:02}", f"S{station + 1:02}", mag, rake, depth, rjb[i], rjb[i]]
                writer.writerow([*place, int(vs30[i]), *(f"{x:.4g}" for x in values[:, i])])


if __name__ == "__main__":
    warnings.simplefilter("error")
    main()
