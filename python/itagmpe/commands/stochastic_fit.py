"""The results of `fit --form stochastic`."""

import pandas as pd

from itagmpe.commands.results import Results
from itagmpe.commands.stochastic_model import FittedModel, write_tables
from itagmpe.comparison.refit_check import check_stochastic
from itagmpe.fitting.stochastic.diagnostics import diagnose
from itagmpe.fitting.stochastic.frames import tables
from itagmpe.fitting.stochastic.judging import verdict_on
from itagmpe.fitting.stochastic.study import Request, study
from itagmpe.fitting.stochastic.unknowns import STRESS_MAGNITUDES
from itagmpe.flatfiles.flatfile import Flatfile
from itagmpe.tabular.notes import counted


class StochasticFit:
    def __init__(self, records: Flatfile, request: Request, provenance: str) -> None:
        self.records, self.provenance = records, provenance
        self.done = done = study(records, request)
        verdict = verdict_on(done, records)
        records.notes.extend(verdict.notes())
        diagnose(done, records.notes)
        deviations = [done.estimates.deviation(name) for name in STRESS_MAGNITUDES]
        self.model = FittedModel(done.options(), verdict, deviations)
        self.tables = tables(done, records) | {"against_ita10": verdict.against_ita10}

    def frame(self) -> pd.DataFrame:
        table = self.tables["uncertainties"].copy()
        others = {x: y.to_dict("list") for x, y in self.tables.items() if x != "uncertainties"}
        table.attrs.update(
            self.model.attrs(), uncertainties=table.to_dict("records"), tables=others
        )
        return table

    def write(self, written: Results, trt: str | None, report: bool) -> None:
        data = self.done.problem.data
        origin = [
            f"For WeakMotionRVT, fitted by {self.provenance}",
            f"to {counted(len(data.rows), 'record')} of {counted(data.events, 'event')}. These are "
            "effective values.",
        ]
        self.model.write(written.folder, origin, trt)
        write_tables(written.folder, self.tables)
        if report:
            from itagmpe.reports.stochastic_page import stochastic_report

            check = check_stochastic(self.done, self.records)
            written.page = stochastic_report(
                self.done, self.model.verdict, self.tables, check, self.records
            )
