"""Draws records.csv: invented records of the earthquake in rupture.xml, at invented stations.

They are ITA10's medians, 30 % stronger, with its within-event scatter, correlated in space.
"""

from pathlib import Path

import numpy as np
import pandas as pd

import itagmpe

HERE = Path(__file__).parent
COUNT = 24
RANGE_KM = 30.0

random = np.random.default_rng(1997)
spots = np.geomspace(4, 70, COUNT) * np.exp(2j * np.pi * random.random(COUNT))
stations = pd.DataFrame(
    {
        "event_id": "synthetic",
        "station_id": [f"SYN{number:02}" for number in range(1, COUNT + 1)],
        "lon": (12.847 + spots.real / 81.3).round(4),
        "lat": (43.023 + spots.imag / 111.2).round(4),
        "vs30": random.choice([300, 450, 600, 900], COUNT),
        "component": "geometric mean",
    }
)
measures = ["PGA", "PGV", "SA(0.3)", "SA(1.0)"]
places = stations[["lon", "lat", "vs30"]]
table = itagmpe.predict_table(places, "ita10", measures, rupture=HERE / "rupture.xml")
spread = np.linalg.cholesky(np.exp(-3 * np.abs(spots[:, None] - spots) / RANGE_KM))
shared = random.normal(size=COUNT)
for (imt, unit), rows in table.groupby(["imt", "unit"]):
    scatter = spread @ (0.8 * shared + 0.6 * random.normal(size=COUNT))
    motion = 1.3 * rows["median"] * np.exp(rows["phi"] * scatter)
    stations[f"{imt} ({unit})"] = [float(f"{value:.3g}") for value in motion]
stations.to_csv(HERE / "records.csv", index=False, lineterminator="\n")
