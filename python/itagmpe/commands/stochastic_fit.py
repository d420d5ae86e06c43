"""The results of `fit --form stochastic`."""

import pandas as pd

from itagmpe.commands.results import Results, write_frame
from itagmpe.comparison.refit_check import check_stochastic
from itagmpe.fitting.stochastic.diagnostics import diagnose
from itagmpe.fitting.stochastic.frames import tables, uncertainties
from itagmpe.fitting.stochastic.study import Request, study
from itagmpe.flatfiles.flatfile import Flatfile
from itagmpe.models.stochastic.parameters_file import FILE_NAME, parameters_text
from itagmpe.selection.stress_drop_tree import stress_drop_tree
from itagmpe.tabular.notes import counted


class StochasticFit:
    def __init__(self, records: Flatfile, request: Request, provenance: str) -> None:
        self.records = records
        self.provenance = provenance
        self.done = study(records, request)
        diagnose(self.done, records)

    def frame(self) -> pd.DataFrame:
        table = uncertainties(self.done)
        model = ("WeakMotionRVT", self.done.options())
        table.attrs.update(uncertainties=table.to_dict("records"), model=model)
        return table

    def write(self, written: Results, trt: str | None, report: bool) -> None:
        folder = written.folder
        done, data, options = self.done, self.done.problem.data, self.done.options()
        comments = [
            f"For WeakMotionRVT, fitted by {self.provenance}",
            f"to {counted(len(data.rows), 'record')} of {counted(data.events, 'event')}.",
            "These are effective values; notes.txt says what is assumed and what is not resolved.",
            "The branches of gmpe_logic_tree.xml may override stress_drop.",
        ]
        (folder / FILE_NAME).write_text(parameters_text(options, comments), encoding="utf-8")
        tree = stress_drop_tree(options["stress_drop"], done.stress_drop_deviations(), trt)
        (folder / "gmpe_logic_tree.xml").write_text(tree, encoding="utf-8")
        results = tables(done, self.records)
        for name, frame in results.items():
            write_frame(folder / f"{name}.csv", frame)
        if report:
            from itagmpe.reports.stochastic_page import stochastic_report

            check = check_stochastic(done, self.records)
            written.page = stochastic_report(done, results, *check, self.records)
