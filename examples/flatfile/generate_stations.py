"""Writes stations.csv: invented records at invented stations of central Italy.

They are drawn from BindiEtAl2011Horizontal. Each station has a term that is smooth in period.
"""

import csv
from pathlib import Path

import numpy as np

import itagmpe

PERIODS = np.array([0.1, 0.2, 0.3, 0.5, 1.0, 2.0])
IMTS = ["PGA", "PGV", *(f"SA({period})" for period in PERIODS)]
EVENTS, STATIONS = 30, 40
TAU, PHI_S2S, PHI_0 = 0.35, 0.5, 0.45
KM_PER_DEGREE = 111.195


def main() -> None:
    random = np.random.default_rng(2009)
    lon, lat = random.uniform(12.4, 14.0, STATIONS), random.uniform(41.9, 43.2, STATIONS)
    lon, lat = lon.round(4), lat.round(4)
    vs30 = np.exp(random.uniform(np.log(250), np.log(1200), STATIONS)).round()
    lon[0], lat[0], vs30[0] = 13.4, 42.35, 500
    # Every term is a wave in ln T, on which PGA stands at 0.07 s and PGV at 0.7 s.
    angles = 0.7 * np.log([0.07, 0.7, *PERIODS])
    waves = np.column_stack([np.cos(angles), np.sin(angles)])
    station_terms = PHI_S2S * waves @ random.normal(size=(2, STATIONS))
    shares = 1 / np.arange(3, STATIONS + 3)

    with Path(__file__).with_name("stations.csv").open("w", newline="") as file:
        file.write("# Synthetic records, not recordings: see generate_stations.py\n")
        writer = csv.writer(file, lineterminator="\n")
        inputs = ["event_id", "station_id", "lon", "lat", "vs30", "mag", "rake", "rjb"]
        writer.writerow(inputs + [f"{imt} ({'cm/s' if imt == 'PGV' else 'g'})" for imt in IMTS])
        for event in range(1, EVENTS + 1):
            mag, x, y = round(random.uniform(4.2, 6.5), 1), *random.uniform((12.6, 42), (13.8, 43))
            at = np.sort(random.choice(STATIONS, 10, replace=False, p=shares / shares.sum()))
            east = (lon[at] - x) * np.cos(np.radians(y))
            rjb = (KM_PER_DEGREE * np.hypot(east, lat[at] - y)).round(1)
            median = itagmpe.predict(
                "ita10", IMTS, mag=mag, rjb=rjb, vs30=vs30[at], rake=-90
            ).median
            scatter = TAU * random.normal(size=(2, 1)) + PHI_0 * random.normal(size=(2, len(at)))
            values = median * np.exp(station_terms[:, at] + waves @ scatter)
            for i, station in enumerate(at):
                place = [f"S{station + 1:02}", lon[station], lat[station], int(vs30[station])]
                motions = (f"{value:.4g}" for value in values[:, i])
                writer.writerow([f"E{event:02}", *place, mag, -90, rjb[i], *motions])


if __name__ == "__main__":
    main()
