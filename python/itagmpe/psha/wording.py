"""A hazard result in a few sentences, and in a short table."""

from typing import Any

import numpy as np
import pandas as pd

from itagmpe.codes.spectra import CodeSpectra
from itagmpe.psha.results import FEW_SITES, Hazard
from itagmpe.psha.tables import code_motions


def main_site(hazard: Hazard) -> int:
    """That of the highest mean, for the measure and the return period that a page opens with."""
    motions = hazard.spectra[:, -1, hazard.main_measures[0], hazard.main_period]
    if np.isnan(motions).all() and hazard.curves.size:  # the curves still tell
        motions = hazard.curves[:, -1, hazard.main_measures[0]].sum(axis=-1)
    return int(np.nan_to_num(motions, nan=-1).argmax())


def answer(hazard: Hazard, codes: CodeSpectra | None) -> str:
    site, m, p = main_site(hazard), hazard.main_measures[0], hazard.main_period
    what = f"mean {hazard.return_periods[p]:,g}-year {hazard.imts[m]}"
    *own, mean = motions = hazard.spectra[site, :, m, p]

    def shown(motion: float) -> str:
        return f"{motion:#.3g}".rstrip(".") + f" {hazard.units[m]}".rstrip()

    if np.isnan(mean):
        is_above = hazard.is_above[site, m, p]
        side, level = ("above its highest", -1) if is_above else ("below its lowest", 0)
        return (
            f"The job's levels do not bracket the {what} at {hazard.sites.name(site)}: it is "
            f"{side}, {shown(hazard.levels[m, level])}."
        )
    vs30 = hazard.sites.vs30[site]
    place = hazard.sites.name(site) + (f" (Vs30 {vs30:g} m/s)" if vs30 > 0 else "")
    text = f"At {place}, the {what} is {shown(mean)}."
    if len(hazard.sites) > 1:
        lowest = shown(np.nanmin(hazard.spectra[:, -1, m, p]))
        text = f"Over {len(hazard.sites):,} sites, the {what} runs from {lowest} to {shown(mean)}"
        text += f", at {place}."
        if above := int(hazard.is_above[:, m, p].sum()):
            top = shown(hazard.levels[m, -1])
            text = f"At {above:,} of {len(hazard.sites):,} sites, the {what} is above the job's "
            text += f"highest level, {top}. At the others it is up to {shown(mean)}, at {place}."
    clauses = []
    if np.isfinite(own).sum() > 1:
        low, high = (
            f"{shown(motions[k])} ({hazard.labels[k]})"
            for k in (np.nanargmin(own), np.nanargmax(own))
        )
        clauses.append(f"the models give from {low} to {high}")
    for name, values in code_motions(hazard, codes).items():
        if codes and np.isfinite(values[site, m, p]):
            ground = codes.parameters(name, False)["ground"][site, p]
            clauses.append(f"{name} gives {shown(values[site, m, p])} on ground {ground}")
    if clauses:
        text += f" There, {'; '.join(clauses)}."
    found = hazard.disaggregation and hazard.disaggregation.controlling((site, m, p))
    if found:
        text += f" The controlling earthquake is {earthquake_text(found)}."
    return text


def earthquake_text(found: dict[str, float]) -> str:
    return (
        f"of M {found['mag_from']:g} to {found['mag_to']:g} at {found['distance_from']:g} to "
        f"{found['distance_to']:g} km, with ε about {found['epsilon']:.1f}, and gives "
        f"{found['share']:.0%} of that hazard. The mean earthquake is of M "
        f"{found['mean_mag']:.1f} at {found['mean_distance']:.0f} km"
    )


def summary(hazard: Hazard, codes: CodeSpectra | None) -> list[dict[str, Any]]:
    """The main measures: by model for one site, by site for a few, and as a span for many."""
    of_codes = code_motions(hazard, codes)
    motions = dict(zip(hazard.labels, hazard.spectra.swapaxes(0, 1), strict=True)) | of_codes
    count, rows = len(hazard.sites), []

    def row(start: dict[str, Any], values: Any) -> None:
        headers = [
            f"{hazard.imts[m]} ({hazard.units[m]})".removesuffix(" ()")
            for m in hazard.main_measures
        ]
        if start.get("model") not in of_codes or np.isfinite(values).any():
            rows.append(
                start | dict(zip(headers, values[hazard.main_measures].tolist(), strict=True))
            )

    for p, years in enumerate(hazard.return_periods):
        period = {"years": int(years) if years % 1 == 0 else years}
        for label, values in motions.items():
            if count == 1:
                row({"model": label} | period, values[0, :, p])
            elif count > FEW_SITES and np.isfinite(values[:, :, p]).any():
                known = pd.DataFrame(values[:, :, p])
                for name, each in (("median", known.median()), ("highest", known.max())):
                    row({"model": label} | period | {"of the sites": name}, each.to_numpy())
        for site in range(count if 1 < count <= FEW_SITES else 0):
            for label in (hazard.labels[-1], *of_codes):
                start = {"site": hazard.sites.name(site), "model": label} | period
                row(start, motions[label][site, :, p])
    return rows
