"""Records with known station terms, and the held-out scores of the real ones."""

import numpy as np
import pandas as pd

import itagmpe
from support import ITA10, ROOT

STORED_TERMS = ROOT / "tests" / "stored" / "station_terms_v1.csv"
TRUTH = {"constant": 0.2, "tau": 0.3, "phi_s2s": 0.5, "phi_0": 0.4}


def synthetic(events=60, stations=40, per_event=15, seed=0):
    """PGA about ITA10. The column true_term holds each station's own."""
    random = np.random.default_rng(seed)
    sites = pd.DataFrame(
        {
            "station_id": [f"S{number:03}" for number in range(stations)],
            "lon": random.uniform(12, 14, stations).round(4),
            "lat": random.uniform(41, 43, stations).round(4),
            "vs30": random.uniform(200, 1200, stations).round(),
            "true_term": random.normal(0, TRUTH["phi_s2s"], stations),
        }
    )
    at = np.concatenate([random.choice(stations, per_event, replace=False) for _ in range(events)])
    event = np.repeat(np.arange(events), per_event)
    records = sites.iloc[at].reset_index(drop=True)
    records = records.assign(event_id=event, mag=random.uniform(4.2, 6.5, events).round(1)[event])
    records = records.assign(rjb=random.uniform(2, 150, len(at)).round(1), rake=-90)
    scatter = random.normal(0, TRUTH["tau"], events)[event]
    scatter += random.normal(0, TRUTH["phi_0"], len(at))
    median = itagmpe.predict(ITA10, "PGA", **records[["mag", "rjb", "vs30", "rake"]]).median
    return records.assign(PGA=median * np.exp(TRUTH["constant"] + records["true_term"] + scatter))
