"""From the engine's finished calculation to a `Hazard`. It runs in the engine's process."""

import contextlib
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from itagmpe.arrays import Array
from itagmpe.engine.hazard_store import Group, HazardStore
from itagmpe.engine.stored_ruptures import NoDisaggregation, has_ruptures
from itagmpe.measures import parse_measure
from itagmpe.psha import cautions
from itagmpe.psha.branches import EVERYWHERE, Choice, models_by_region
from itagmpe.psha.disaggregating import disaggregate
from itagmpe.psha.interpolation import crossing
from itagmpe.psha.request import Request, disaggregation_bins, years_of
from itagmpe.psha.results import Hazard, Model
from itagmpe.psha.sites import sites_of_engine
from itagmpe.selection.candidates import Candidate, flag_mixtures, load_candidates
from itagmpe.selection.grounds import flag_classes, flag_own_grounds
from itagmpe.tabular.notes import Notes, Weight, counted

# About 200 MB of text.
MOST_ROWS = 2e6
_MOST_SPECTRA = 2e7
# In a long label, a path keeps its file's name and its last folder.
_LONG_LABEL = 60
_FOLDERS = re.compile(r'"[^"=]*/(?=[^"/=]+/[^"/=]+")')


def read_hazard(file: Any, request: Request, notes: Notes) -> Hazard:
    store = HazardStore(file, request.imts)
    if store.levels.shape[1] < 2:
        raise ValueError("the calculation has one level of motion, and so no curve")
    return_periods, poes = _return_periods(store, request, notes)
    candidates = _candidates(store, request.choice, notes)
    groups, models = _models(store, candidates)
    known = [candidates[group[0]] for group in groups]
    components = _flag_mixtures(store, known, models, notes)
    sites, described = _sites(store, request), [each for each in known if each]
    if "amplification" not in store.job.inputs:  # there, the models are meant to be on rock
        flag_own_grounds(described, notes)
        flag_classes(described, sites.classes, sites.vs30, sites.names, notes)
    for sentence in store.station_matches():
        notes.add(sentence, "model", Weight.CHANGES)
    curves = store.curves(groups)
    if curves is None:
        groups, models = [], []
        curves = np.empty((len(store.mean), 0, *store.levels.shape), np.float32)
        notes.add(cautions.no_models(store.tree_failure), weight=Weight.CHANGES)
    curves = np.concatenate([curves, store.mean[:, None]], axis=1)
    if curves[..., 0].size * len(poes) > _MOST_SPECTRA:
        raise ValueError(
            f"the spectra would have over {_MOST_SPECTRA:,.0f} rows; choose fewer --imts or "
            "--return-periods"
        )
    crossed = crossing(curves, poes)
    hazard = Hazard(
        sites=sites,
        models=models,
        components=components,
        imts=store.imts,
        return_periods=return_periods,
        levels=store.levels,
        years=store.years,
        curves=curves,
        spectra=np.exp(crossed.of(np.log(store.levels))),
        is_above=crossed.is_above[:, -1],
        shares=_shares(store, groups, curves[:, -1:], poes),
        outside=None,
        disaggregation=None,
        realizations=len(store.weights),
        engine_release=str(file["/"].attrs.get("engine_version", "")),
    )
    cautions.note_unbracketed(hazard, crossed, notes)
    cautions.note_job(store.job, hazard, notes)
    if request.disaggregate:
        hazard = _disaggregated(hazard, store, groups, notes)
    return _with_fewer_curves(hazard, notes)


def _sites(store: HazardStore, request: Request) -> Any:
    sites = sites_of_engine(store.sites)
    if request.sites is None:
        return sites
    if len(sites) != len(request.sites) or not np.allclose(sites.places, request.sites.places):
        return sites  # a --param has put others in their place
    return replace(sites, ids=request.sites.ids, others=request.sites.others)


def _return_periods(
    store: HazardStore, request: Request, notes: Notes
) -> tuple[list[float], Array]:
    own = [poe for poe in store.job.poes if 0 < poe < 1]
    if own and not request.return_periods:
        return [years_of(poe, store.years) for poe in own], np.array(own)
    periods = list(request.periods_or_default(notes))
    return periods, -np.expm1(-store.years / np.array(periods))


def _candidates(store: HazardStore, choice: Choice | None, notes: Notes) -> list[Candidate | None]:
    """For each branch, our view of its model. The engine may run one that we cannot describe.

    As the user named them if possible, since the stored text has a file's content for its name.
    """
    counts = Counter(branch.region for branch in store.branches)
    if choice is not None and counts:
        doubts = Notes()
        with contextlib.suppress(ValueError):
            by_region = models_by_region(choice, list(counts), Notes(), doubts)
            if {region: len(each) for region, each in by_region.items()} == counts:
                _repeat(doubts, notes)
                return [each for models in by_region.values() for each in models]
    texts = list(dict.fromkeys(branch.text for branch in store.branches))
    usable = []
    for text in texts:
        with contextlib.suppress(ValueError):
            load_candidates(text, None, None, Notes())
            usable.append(text)
    doubts = Notes()
    loaded = load_candidates(usable, None, None, doubts) if usable else []
    _repeat(doubts, notes)
    by_text = dict(zip(usable, loaded, strict=True)) if len(loaded) == len(usable) else {}
    return [by_text.get(branch.text) for branch in store.branches]


def _repeat(doubts: Notes, notes: Notes) -> None:
    """Of σ, they say that our other commands leave a mixture model aside. The engine does not."""
    notes.extend(doubt for doubt in doubts if doubt.topic != "sigma")


def _models(
    store: HazardStore, candidates: Sequence[Candidate | None]
) -> tuple[list[Group], list[Model]]:
    """A model is one branch. In a tree that we wrote for some models, it is one in each region."""
    by_region: dict[str, list[int]] = {}
    for place, branch in enumerate(store.branches):
        by_region.setdefault(branch.region, []).append(place)
    lists = {tuple(store.branches[x].text for x in places) for places in by_region.values()}
    is_ours = all(store.branch_sets[region].startswith(EVERYWHERE) for region in by_region)
    is_everywhere = len(by_region) == 1 or (is_ours and len(lists) == 1)
    groups: list[Group] = [[place] for place in range(len(store.branches))]
    if is_everywhere:
        groups = list(zip(*by_region.values(), strict=True))
    groups = [group for group in groups if "DummyGMPE" not in store.branches[group[0]].text]
    models = []
    for group, weights in zip(groups, store.group_weights(groups), strict=True):
        (region, text), candidate = store.branches[group[0]], candidates[group[0]]
        name = " ".join(text.replace("[", "", 1).replace("]", "", 1).split())
        label = candidate.label if candidate else name[:100]
        if len(label) > _LONG_LABEL:
            label = _FOLDERS.sub('"', label)
        ranges = dict(candidate.relation.ranges) if candidate else {}
        models.append(Model(label, "" if is_everywhere else region, float(weights[0]), ranges))
    repeats = Counter(model.label for model in models)
    for k, model in enumerate(models):
        if repeats[model.label] > 1:
            shared = sum((x.label, x.region) == model[:2] for x in models[k + 1 :])
            mark = f"#{k + 1}" if shared or not model.region else f"[{model.region}]"
            models[k] = model._replace(label=f"{model.label} {mark}")
    return groups, models


def _flag_mixtures(
    store: HazardStore, known: Sequence[Candidate | None], models: Sequence[Model], notes: Notes
) -> list[str]:
    """Returns the models' components."""
    candidates = list({each.label: each for each in known if each}.values())
    measures = [parse_measure(imt) for imt in store.imts]
    is_converted = bool(store.job.horiz_comp_to_geom_mean)
    flag_mixtures(candidates, measures, notes, measures if is_converted else ())
    for each, model in zip(known, models, strict=True):
        if each is None:
            notes.add_about(model.label, "The component of {model} is not checked.")
    if is_converted:
        notes.add(
            "The job has the engine convert the components that it can to the geometric mean."
        )
        return []
    return list(dict.fromkeys(each.component(x) for each in candidates for x in measures))


def _shares(store: HazardStore, groups: Sequence[Group], mean: Array, poes: Array) -> Array | None:
    parts = store.contributions(groups) if groups else None
    if parts is None:
        return None
    totals = parts.sum(axis=1, keepdims=True)
    # A level that is never exceeded has no shares: those of the level below stand in.
    parts = np.where(totals > 0, parts, np.roll(parts, 1, axis=-1))
    with np.errstate(invalid="ignore"):
        return crossing(mean, poes).of(parts / parts.sum(axis=1, keepdims=True))


def _disaggregated(
    hazard: Hazard, store: HazardStore, groups: Sequence[Group], notes: Notes
) -> Hazard:
    lack = "There is no disaggregation, and no share from outside the models' ranges"
    if not has_ruptures(store) or store.rates is None:
        cause = "the calculation does not hold the ruptures that give its curves"
        if len(hazard.sites) > (most := store.job.max_sites_disagg):
            cause = f"the engine keeps ruptures for up to {counted(most, 'site')} "
            cause += "(max_sites_disagg); run one site alone"
        elif "amplification" in store.job.inputs:
            cause = "the job amplifies its curves"
        notes.add(f"{lack}: {cause}.")
        return hazard
    bins = disaggregation_bins(float(store.job.truncation_level), vars(store.job))
    try:
        found = disaggregate(store, groups, hazard.models, hazard.spectra, bins)
    except NoDisaggregation as cause:
        notes.add(f"{lack}: {cause}.", weight=Weight.CHANGES)
        return hazard
    hazard = replace(hazard, disaggregation=found[0], outside=found[1])
    cautions.note_outside(hazard, notes)
    return hazard


def _with_fewer_curves(hazard: Hazard, notes: Notes) -> Hazard:
    if hazard.curves.size <= MOST_ROWS:
        return hazard
    kept = hazard.curves[:, -1:]
    what = "has the mean alone" if kept.size <= MOST_ROWS else "is not written"
    notes.add(f"curves.csv {what}: it would have {hazard.curves.size:,} rows (see --imts).")
    return replace(hazard, curves=kept if kept.size <= MOST_ROWS else kept[:, :0])
