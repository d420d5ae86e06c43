"""The results of `fit --form stations`."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from itagmpe.commands.results import Results, write_frame
from itagmpe.comparison.scoring import Score, check_comparable, score_all
from itagmpe.fitting.measures import asked_measures
from itagmpe.fitting.settings import FitSettings
from itagmpe.fitting.stations.identities import TOPIC, identify
from itagmpe.fitting.stations.study import Residuals, fit_measures
from itagmpe.flatfiles.components import UNSTATED
from itagmpe.flatfiles.flatfile import Flatfile
from itagmpe.measures import Measure
from itagmpe.models.description import COMPONENTS, GEOMETRIC_MEAN
from itagmpe.models.specification import Specification, files_in
from itagmpe.models.stations.model import COPY, FILE, NAME, StationTermsGMPE
from itagmpe.models.stations.terms_file import COLUMNS, ELSEWHERE, FILE_NAME, StationTerms
from itagmpe.models.stored_tables import packed
from itagmpe.selection.candidates import Candidate, load_candidates
from itagmpe.selection.logic_tree import logic_tree_text
from itagmpe.tabular.notes import Notes, Weight
from itagmpe.tabular.rows import Content

# Three points that keep a normal variable's mean and variance: its 5th, 50th and 95th percentiles.
_BRANCHES = ((-1.645, 0.185), (0.0, 0.63), (1.645, 0.185))


def base_model(given: Any, notes: Notes) -> Candidate:
    candidates = load_candidates("ita10" if given is None else given, None, None, notes)
    if len(candidates) > 1:
        raise ValueError(f"station terms take one base model, and {len(candidates)} were given")
    [base] = candidates
    if NAME in base.relation.portable.toml():
        raise ValueError(f"{base.label} has station terms already; give its own base model")
    for path in files_in(base.relation.portable.options):
        note = f"The terms name their base model's file by its path, so leave it there: {path}."
        notes.add(note, TOPIC, Weight.CHANGES)
    return base


class StationFit:
    def __init__(
        self,
        records: Flatfile,
        base: Candidate,
        measures: Sequence[Measure] | None,
        held: Mapping[str, float],
        settings: FitSettings,
        provenance: str,
    ) -> None:
        self.records, self.base, self.branches = records, base, settings.branches
        stations, station_of = identify(records)
        measures = asked_measures(records, measures, lambda each: not base.refusal(each))
        check_comparable([base], measures)
        scores = score_all(records, [base], measures, in_range=False)
        # The table of deviations has each measure's count of records.
        for note in records.notes.about("scored"):
            records.notes.discard(note)
        residuals = [Residuals(each.measure, each.rows, each.split.total) for each in scores]
        least = settings.min_records or 1
        self.fits = fit_measures(records, residuals, stations, station_of, held, least)
        component, peak_component = _components(scores, records.notes)
        name, options = base.relation.portable
        self.terms = StationTerms(
            base=Specification(name, {k: x for k, x in options.items() if k != "mixture_model"}),
            component=component,
            peak_component=peak_component,
            provenance=provenance,
            stations=stations,
            measures={each.measure: each.terms for each in self.fits},
        )
        self.text = self.terms.text()
        self.options = {COPY: packed(Content(FILE_NAME, self.text.encode()))}
        # Read back as the engine will, so that a file it would refuse is never written.
        for gaps in StationTermsGMPE(self.options).assumptions():
            records.notes.add(f"{NAME}: {gaps}.", TOPIC, Weight.CHANGES)
        self.deviations = pd.DataFrame(
            each.summary
            | {"sigma": math.hypot(each.terms.tau, each.terms.phi_s2s, each.terms.phi_0)}
            | {"base_sigma": math.sqrt((score.sigma**2).mean())}
            for each, score in zip(self.fits, scores, strict=True)
        )

    def frame(self) -> pd.DataFrame:
        table = pd.DataFrame(self.terms.rows(decimals=10), columns=COLUMNS)
        table = table[table["station_id"] != ELSEWHERE].reset_index(drop=True)
        table = table.drop(columns=["constant", "tau", "phi_0"])
        deviations = self.deviations.to_dict("records")
        table.attrs.update(deviations=deviations, model=(NAME, self.options))
        return table

    def write(self, written: Results, trt: str | None, report: bool) -> None:
        folder = written.folder
        (folder / FILE_NAME).write_text(self.text, encoding="utf-8")
        write_frame(folder / "deviations.csv", self.deviations)
        write_frame(folder / "event_terms.csv", pd.concat(each.events for each in self.fits))
        shifts = _BRANCHES if self.branches == len(_BRANCHES) else ((None, 1.0),)
        branches = [(Specification(NAME, {FILE: FILE_NAME, "epsilon": x}), w) for x, w in shifts]
        tree = logic_tree_text(branches, trt)
        (folder / "gmpe_logic_tree.xml").write_text(tree, encoding="utf-8")
        if report:
            from itagmpe.reports.stations_page import stations_page

            written.page = stations_page(self.terms, self.deviations, self.records.sheet.name)


def _components(scores: Sequence[Score], notes: Notes) -> tuple[str, str]:
    """Of the spectrum, and of the peaks. The constant takes the model to the records' own."""
    found: dict[bool, str] = {}
    for score in scores:
        own = score.candidate.component(score.measure)
        component = own if score.component == UNSTATED else score.component
        if component not in COMPONENTS:
            notes.add(f"The model's component, {component}, is declared as the {GEOMETRIC_MEAN}.")
            component = GEOMETRIC_MEAN
        elif component != own:
            notes.add(
                f"With its constant, the fitted model is of the {component} component.", TOPIC
            )
        if found.setdefault(score.measure.kind == "SA", component) != component:
            raise ValueError(
                f"the flatfile has {score.measure} for another component; fit it apart"
            )
    either = next(iter(found.values()))
    return found.get(True, either), found.get(False, either)
