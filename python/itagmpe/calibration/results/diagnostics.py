"""Says what a calibration assumes, and what its data do not resolve."""

import numpy as np

from itagmpe.calibration.parameters import AMPLIFICATION, LEVEL, MOMENT_PER_MAGNITUDE, spectrum_of
from itagmpe.calibration.results.curves import pga_ratio
from itagmpe.calibration.results.departures import check_departures
from itagmpe.calibration.results.judging import ODD_LEVEL, mw_deviation, unexplained_level
from itagmpe.calibration.spectrum import tradeoffs
from itagmpe.calibration.spectrum.moments import STRESS_SCATTER
from itagmpe.calibration.study import Study
from itagmpe.calibration.wording import MOST_NAMED, path_text, short
from itagmpe.tabular.notes import Notes, Weight, counted, listed

# Our thresholds for a note. A resampled deviation is of the logarithm for a positive scale.
_VAGUE = {
    "amplification": 0.3,
    "kappa": 0.01,
    "q0": 0.4,
    "q_exponent": 0.2,
    "spreading_near": 0.15,
    "spreading_far": 0.3,
    "hinge": 0.35,
}
_FEW_EVENTS = 20
_VAGUE_NODE = 0.5
_ODD_TERM = 10.0
_FEW_ANCHORS = 3


def diagnose(study: Study, notes: Notes) -> None:
    """The details. What decides whether the model can be used is in the verdict."""
    for check in (_magnitudes, _anchoring, _level, _assumptions, _terms, _parameters, _tradeoffs):
        check(study, notes)
    check_departures(study, notes)
    _reach(study, notes)


def _magnitudes(study: Study, notes: Notes) -> None:
    data, is_fitted = study.data, study.is_fitted
    is_other, opening = data.is_not_mw, ""
    if is_other.any():
        opening = (
            f"The magnitudes of {counted(int(is_other.sum()), 'event')} of {len(is_other)} are not "
            f"Mw but {listed(sorted(set(data.magnitude_types[is_other])))}. "
        )
    if is_fitted.any():
        shift = np.mean((data.magnitudes - study.given_magnitudes)[is_fitted])
        notes.add_first(
            f"{opening}The moments of {counted(int(is_fitted.sum()), 'event')} are fitted to the "
            f"spectra: Mw less the given magnitude averages {shift:+.2f} (see events.csv and "
            f"--moments). Their ln stress drops are assumed to scatter by {STRESS_SCATTER:g}.",
            "moments",
        )
    elif opening:
        notes.add_first(
            f"{opening}They are taken as Mw: {listed(data.event_ids[is_other], MOST_NAMED)}. "
            "Their moments are then wrong, and with them the stress drop and every prediction.",
            "moments",
        )
    corners = spectrum_of(study.values).corner_frequency(data.magnitudes)
    lowest = np.where(data.counts_by_event() > 0, data.frequencies, np.inf).min(axis=1)
    if len(large := data.event_ids[is_fitted & (corners < lowest)]):
        notes.add(
            "These events' corners lie below their lowest frequency, so their fitted Mw rests on "
            f"the region's stress drop: {listed(large, MOST_NAMED)}. Give their measured Mw.",
            "moments",
            Weight.CHANGES,
        )
    if ((data.magnitude_types == "") & ~is_fitted).any():
        notes.add(
            "Assumed: magnitudes of no stated type are Mw, measured and not converted from ML.",
            "moments",
        )


def _anchoring(study: Study, notes: Notes) -> None:
    """Says what the level of fitted moments rests on."""
    anchors, deviation = int((~study.is_fitted).sum()), mw_deviation(study)
    moved = f" Resamples move the fitted Mw by {deviation:.2f}." if deviation > 0 else ""
    if not anchors:
        [doubled] = study.refits(tradeoffs.AMPLIFIED)
        notes.add(
            "No event has a measured Mw, so the level of the moments rests on the assumed "
            "amplification and on the spreading back to 1 km. If the records are amplified by a "
            f"factor of 2 more, every Mw is {np.log(2) / np.log(MOMENT_PER_MAGNITUDE):.1f} lower, "
            f"the stress drop is {short(doubled.values['stress_drop'])} MPa, and the PGA of Mw 6 "
            f"is {pga_ratio(study, doubled.values):.2f} times this model's.{moved}",
            "level",
            Weight.CHANGES,
        )
    elif study.is_fitted.any():
        way = (
            "The amplification is held, so they move it only through the near spreading, as far "
            "as the distance terms allow."
        )
        if AMPLIFICATION in study.fitted:
            way = f"It is fitted as an amplification of {short(study.values[AMPLIFICATION])}."
        few = " Each one's error passes to every fitted Mw." if anchors < _FEW_ANCHORS else ""
        notes.add(
            f"The level is anchored by {counted(anchors, 'event')} with a measured Mw. "
            f"{way}{few}{moved}",
            "level",
            Weight.CHANGES,
        )


def _assumptions(study: Study, notes: Notes) -> None:
    settings = study.settings
    texts = {
        "shear_velocity": "β = 3.5 km/s",
        "density": "ρ = 2.8 g/cm³",
        "amplification": "no amplification",
        "path_duration": "a path duration of 0.05 s/km, as there are no durations",
    }
    for name, text in texts.items():
        if name not in study.held and name not in study.fitted:
            notes.add(f"Assumed: {text} (see --fix {name}).", "assumed")
    site = "the network's average site (the site terms have a zero mean)"
    if anchors := study.inversion.scheme.anchors:
        site = f"the site of {listed(study.data.station_ids[anchors], MOST_NAMED)}"
        if settings.reference_hv:
            site += ", less its H/V"
    notes.add(f"The model is for {site}. It ignores Vs30, and borrows ITA10's sigma.", "site")
    if study.inversion.scheme.in_two_steps:
        notes.add(
            "The first step of git has no site terms, so sites leak into the path. Resampling "
            "events does not show that error; compare with --method weak-motion.",
            "path",
            Weight.CHANGES,
        )


def _terms(study: Study, notes: Notes) -> None:
    data, inversion = study.data, study.inversion
    is_empty = inversion.node_records() < 1e-9
    errors = inversion.path_errors(study.terms, inversion.scatter(study.residuals))
    for node, empty in zip(inversion.scheme.nodes, is_empty, strict=True):
        if empty.any():
            notes.add(
                f"The node at {node:g} km is empty at {listed(data.frequencies[empty])} Hz.",
                "nodes",
            )
    is_vague = 2 * ((errors > _VAGUE_NODE) & ~is_empty).sum(axis=1) > (~is_empty).sum(axis=1)
    if is_vague.any():
        notes.add(
            f"The distance terms at {listed(inversion.scheme.nodes[is_vague])} km are not "
            f"resolved: their standard errors pass {_VAGUE_NODE} in ln.",
            "nodes",
        )
    for ids, groups, what in (
        (data.event_ids, data.events, "events"),
        (data.station_ids, data.stations, "stations"),
    ):
        if len(lone := ids[np.bincount(groups) == 1]):
            notes.add(
                f"These {what} have one record, whose error is their term: "
                f"{listed(lone, MOST_NAMED)}.",
                "terms",
            )
    # A fitted moment has taken up its event's level, which is then judged by the given magnitude.
    shifts = (data.magnitudes - study.given_magnitudes) * np.log(MOMENT_PER_MAGNITUDE)
    for ids, terms, what, cause in (
        (data.event_ids, study.sources.residuals + shifts[:, None], "events", "magnitude"),
        (data.station_ids, study.terms.site, "stations", "gain"),
    ):
        levels = np.nanmean(terms, axis=1)
        factors = np.exp(levels - np.median(levels))
        odd = np.flatnonzero(np.maximum(factors, 1 / factors) > _ODD_TERM)
        if len(odd):
            names = listed(f"{ids[i]} (×{factors[i]:.2g})" for i in odd)
            notes.add(
                f"These {what} are far from the others, and may pull the fit; is their {cause} "
                f"wrong? {names}.",
                "terms",
                Weight.CHANGES,
            )


def _parameters(study: Study, notes: Notes) -> None:
    estimates, count = study.estimates, len(study.data.event_ids)
    for name in study.fit.at_limit:
        notes.add(
            f"{name} is not resolved: it ended at the limit of its search, "
            f"{study.values[name]:.4g}. Hold it with --fix.",
            "resolution",
            Weight.CHANGES,
        )
    for name, most in _VAGUE.items():
        if name not in study.fit.at_limit and estimates.deviation(name) > most:
            low, high = estimates.draws[name].quantile([0.05, 0.95])
            note = f"{name} is poorly resolved: resamples give {short(low)} to {short(high)}."
            notes.add(note, "resolution")
    if "hinge" not in study.values:
        notes.add("No hinge is resolved, so spreading has one exponent at all distances.", "path")
    if not estimates.deviation("stress_drop"):
        note = "The stress drop has no resampled uncertainty, so a tree has one branch."
        notes.add(note, "resamples")
    if count < _FEW_EVENTS and len(estimates.draws):
        note = f"With {count} events, resampling them understates the uncertainties."
        notes.add(note, "resamples")


def _tradeoffs(study: Study, notes: Notes) -> None:
    if "q0" in study.fitted:
        cases = "; or ".join(path_text(x.values) for x in study.refits(tradeoffs.SPREADING))
        notes.add(f"Q trades off against spreading: the distance terms give {cases}.", "trade-offs")
    if "stress_drop" in study.fitted:
        kappas = " and ".join(
            f"{each.values['stress_drop']:.3g} MPa with κ = {each.values['kappa']:.3g} s"
            for each in study.refits(tradeoffs.KAPPA)
        )
        lower, higher = (each.values["stress_drop"] for each in study.refits(tradeoffs.MOMENT))
        notes.add(
            f"Stress drop trades off against κ and moment: it is {kappas}; {lower:.3g} MPa if "
            f"every Mw is {tradeoffs.MAGNITUDE_STEP} lower, and {higher:.3g} MPa if higher. The "
            "tree spans resampled events alone, not these (see tradeoffs.csv).",
            "trade-offs",
        )


def _level(study: Study, notes: Notes) -> None:
    level = unexplained_level(study)
    if max(level, 1 / level) > ODD_LEVEL:
        values = study.refits(tradeoffs.FREE_LEVEL)[0].values
        notes.add(
            f"The level of the spectra is {short(values[LEVEL], 2)} times what the magnitudes and "
            f"the distance terms give. With the level free, the fit gives {path_text(values)}, and "
            f"{values['stress_drop']:.3g} MPa. A unit is wrong, the magnitudes are not Mw, or the "
            "sites share an amplification (see --fix).",
            "level",
            Weight.CHANGES,
        )


def _reach(study: Study, notes: Notes) -> None:
    data = study.data
    notes.add(
        f"The data cover Mw {data.magnitudes.min():.3g} to {data.magnitudes.max():.3g}, "
        f"{data.distances.min():.3g} to {data.distances.max():.3g} km and "
        f"{data.frequencies[0]:.3g} to {data.frequencies[-1]:.3g} Hz. Beyond them the model "
        "extrapolates, from a point source with one stress drop.",
        "reach",
    )
