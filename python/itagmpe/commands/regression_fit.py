"""The results of `fit` for a paper's form."""

import pandas as pd

from itagmpe.commands.results import Results, write_frame
from itagmpe.comparison.refit_check import check_refit
from itagmpe.fitting.methods import METHODS
from itagmpe.fitting.refit import COEFFICIENTS, Refit
from itagmpe.flatfiles.flatfile import Flatfile
from itagmpe.models.fitted import FILE, NAME
from itagmpe.models.specification import Specification
from itagmpe.selection.logic_tree import logic_tree_text


class RegressionFit:
    def __init__(self, records: Flatfile, made: Refit) -> None:
        self.records = records
        self.made = made

    def frame(self) -> pd.DataFrame:
        table = pd.DataFrame(self.made.coefficients.records())
        model = tuple(self.made.candidate.relation.portable)
        table.attrs.update(uncertainties=self.made.uncertainties.to_dict("records"), model=model)
        return table

    def write(self, written: Results, trt: str | None, report: bool) -> None:
        folder = written.folder
        made = self.made
        (folder / COEFFICIENTS).write_text(made.coefficients.text(), encoding="utf-8")
        write_frame(folder / "uncertainties.csv", made.uncertainties)
        write_frame(folder / "unit_covariance.csv", made.covariances)
        tree = logic_tree_text([(Specification(NAME, {FILE: COEFFICIENTS}), 1.0)], trt)
        (folder / "gmpe_logic_tree.xml").write_text(tree, encoding="utf-8")
        if report:
            from itagmpe.reports.regression_page import regression_page

            method = METHODS[made.coefficients.form]
            check = check_refit(made.candidate, method, made.results, self.records)
            written.page = regression_page(made, *check, self.records)
