"""Says what a calibration assumes, and what its data do not resolve."""

import math

import numpy as np

from itagmpe.calibration.parameters import LEVEL, PARAMETERS, SLOPE
from itagmpe.calibration.results.departures import SIGNIFICANT, check_departures
from itagmpe.calibration.results.tables import pga_ratio
from itagmpe.calibration.spectrum import tradeoffs
from itagmpe.calibration.study import Study
from itagmpe.calibration.wording import listed, path_text, short
from itagmpe.tabular.notes import Notes, counted

# Our thresholds for a note. A resampled deviation is of the logarithm for a positive scale.
_VAGUE = {
    "stress_drop": 0.5,
    "kappa": 0.01,
    "q0": 0.4,
    "q_exponent": 0.2,
    "spreading_near": 0.15,
    "spreading_far": 0.3,
    "hinge": 0.35,
}
_USUAL_STRESS_DROPS = (0.1, 50.0)
_FEW_EVENTS = 20
_VAGUE_NODE = 0.5
_ODD_LEVEL = 1.4
_ODD_TERM = 10.0
_ODD_PGA = 1.2


def diagnose(study: Study, notes: Notes) -> None:
    for check in (_assumptions, _terms, _parameters, _tradeoffs, _scaling, _level, _magnitudes):
        check(study, notes)
    check_departures(study, notes)
    _reach(study, notes)
    _quantity(study, notes)


def _magnitudes(study: Study, notes: Notes) -> None:
    data = study.data
    is_other = data.is_not_mw
    if is_other.any():
        notes.add_first(
            f"The magnitudes of {counted(int(is_other.sum()), 'event')} of {len(is_other)} are not "
            f"Mw but {listed(sorted(set(data.magnitude_types[is_other])))}, and are taken as Mw: "
            f"{listed(data.event_ids[is_other])}. Their moments are then wrong, and with them the "
            "stress drop, κ and every prediction. Give Mw from moment tensors."
        )
    if (data.magnitude_types == "").any():
        notes.add(
            "Assumed: magnitudes of no stated type are Mw, measured and not converted from ML."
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
        if name not in settings.held and name not in study.fitted:
            notes.add(f"Assumed: {text} (see --fix {name}).")
    site = "the network's average site (the site terms have a zero mean)"
    if anchors := study.inversion.scheme.anchors:
        site = f"the site of {listed(study.data.station_ids[anchors])}"
        site += ", less its H/V" * settings.reference_hv
    notes.add(f"The model is for {site}. It ignores Vs30, and borrows ITA10's sigma.")
    if study.inversion.scheme.in_two_steps:
        notes.add(
            "The first step of git has no site terms, so sites leak into the path. Resampling "
            "events does not show that error; compare with --method weak-motion."
        )


def _terms(study: Study, notes: Notes) -> None:
    data, inversion = study.data, study.inversion
    is_empty = inversion.node_records() < 1e-9
    errors = inversion.path_errors(study.terms, inversion.scatter(study.residuals))
    for node, empty in zip(inversion.scheme.nodes, is_empty, strict=True):
        if empty.any():
            notes.add(f"The node at {node:g} km is empty at {listed(data.frequencies[empty])} Hz.")
    is_vague = 2 * ((errors > _VAGUE_NODE) & ~is_empty).sum(axis=1) > (~is_empty).sum(axis=1)
    if is_vague.any():
        notes.add(
            f"The distance terms at {listed(inversion.scheme.nodes[is_vague])} km are not "
            f"resolved: their standard errors pass {_VAGUE_NODE} in ln."
        )
    for ids, groups, what in (
        (data.event_ids, data.events, "events"),
        (data.station_ids, data.stations, "stations"),
    ):
        if len(lone := ids[np.bincount(groups) == 1]):
            notes.add(f"These {what} have one record, whose error is their term: {listed(lone)}.")
    for ids, terms, what, cause in (
        (data.event_ids, study.sources.residuals, "events", "magnitude"),
        (data.station_ids, study.terms.site, "stations", "gain"),
    ):
        levels = np.nanmean(terms, axis=1)
        factors = np.exp(levels - np.median(levels))
        odd = np.flatnonzero(np.maximum(factors, 1 / factors) > _ODD_TERM)
        if len(odd):
            names = listed(f"{ids[i]} (×{factors[i]:.2g})" for i in odd)
            notes.add(
                f"These {what} are far from the others, and pull the fit; is their {cause} "
                f"wrong? {names}."
            )


def _parameters(study: Study, notes: Notes) -> None:
    draws, count = study.resamples.parameters, len(study.data.event_ids)
    for name in study.fit.at_limit:
        notes.add(
            f"{name} is not resolved: it ended at the limit of its search, "
            f"{study.values[name]:.4g}. Hold it with --fix."
        )
    for name in (each for each in study.fit.free if each not in study.fit.at_limit):
        if draws[name].map(PARAMETERS[name].scaled).std() > _VAGUE[name]:
            low, high = draws[name].quantile([0.05, 0.95])
            notes.add(f"{name} is poorly resolved: resamples give {short(low)} to {short(high)}.")
    low, high = _USUAL_STRESS_DROPS
    if "stress_drop" in study.fitted and not low <= study.values["stress_drop"] <= high:
        notes.add(
            f"The stress drop is outside {low:g} to {high:g} MPa, and may be making up for the "
            "magnitudes, the sites or the path. It governs the predictions for large events."
        )
    if "hinge" not in study.values:
        notes.add("No hinge is resolved, so spreading has one exponent at all distances.")
    if not study.stress_drop_deviation() > 0:
        notes.add("The stress drop has no resampled uncertainty, so the tree has one branch.")
    if count < _FEW_EVENTS and len(draws):
        notes.add(f"With {count} events, resampling them understates the uncertainties.")


def _tradeoffs(study: Study, notes: Notes) -> None:
    if "q0" in study.fitted:
        cases = "; or ".join(path_text(x.values) for x in study.refits(tradeoffs.SPREADING))
        notes.add(f"Q trades off against spreading: the distance terms give {cases}.")
    if "stress_drop" in study.fitted:
        kappas = " and ".join(
            f"{each.values['stress_drop']:.3g} MPa with κ = {each.values['kappa']:.3g} s"
            for each in study.refits(tradeoffs.KAPPA)
        )
        lower, higher = (each.values["stress_drop"] for each in study.refits(tradeoffs.MOMENT))
        notes.add(
            f"Stress drop trades off against κ and moment: it is {kappas}; {lower:.3g} MPa if "
            f"every Mw is {tradeoffs.MAGNITUDE_STEP} lower, and {higher:.3g} MPa if higher. The "
            "tree spans resampled events alone, not these (see tradeoffs.csv)."
        )


def _scaling(study: Study, notes: Notes) -> None:
    best, loose = (each.fit for each in study.alternatives[:2])
    for scaled in study.refits(tradeoffs.SCALING):
        plain, ratio = loose if LEVEL in scaled.free else best, pga_ratio(study, scaled.values)
        ratio /= pga_ratio(study, plain.values)
        is_sure = plain.chi_square - scaled.chi_square > SIGNIFICANT**2
        if is_sure and max(ratio, 1 / ratio) > _ODD_PGA:
            notes.add_first(
                "The model has one stress drop, but in these data it changes by a factor of "
                f"{short(math.exp(scaled.values[SLOPE]), 2)} for each unit of magnitude. If that "
                f"goes on, the PGA of Mw 6 is {short(ratio, 2)} times the model's. The tree does "
                "not span this."
            )


def _quantity(study: Study, notes: Notes) -> None:
    name, chi_square = min(study.other_quantities.items(), key=lambda pair: pair[1])
    if min(each.fit.chi_square for each in study.alternatives) - chi_square > SIGNIFICANT**2:
        notes.add_first(
            f"The amplitudes fit better as spectra of {name} than of acceleration. If that is "
            "what they are, every result is wrong: multiply them by "
            f"{'2πf' if name == 'velocity' else '(2πf)²'}."
        )


def _level(study: Study, notes: Notes) -> None:
    best, loose = (each.fit for each in study.alternatives[:2])
    level = loose.values[LEVEL]
    is_sure = best.chi_square - loose.chi_square > SIGNIFICANT**2
    if is_sure and max(level, 1 / level) > _ODD_LEVEL:
        notes.add_first(
            f"The level of the spectra is {short(level, 2)} times what the magnitudes and the "
            f"distance terms give. With the level free, the fit gives {path_text(loose.values)}, "
            f"and {loose.values['stress_drop']:.3g} MPa; the model is bent from these to meet it. "
            "A unit is wrong, the magnitudes are not Mw, or the sites share an amplification (see "
            "--fix)."
        )


def _reach(study: Study, notes: Notes) -> None:
    data = study.data
    notes.add(
        f"The data cover magnitudes {data.magnitudes.min():.3g} to {data.magnitudes.max():.3g}, "
        f"{data.distances.min():.3g} to {data.distances.max():.3g} km and "
        f"{data.frequencies[0]:.3g} to {data.frequencies[-1]:.3g} Hz. Beyond them the model "
        "extrapolates, from a point source with one stress drop."
    )
