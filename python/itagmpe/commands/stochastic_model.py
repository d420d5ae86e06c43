"""What `calibrate` and `fit --form stochastic` hand on: a model, its verdict and its tree."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from itagmpe.calibration.verdict import Verdict
from itagmpe.commands.results import write_frame
from itagmpe.models.naming import TREE_FILE
from itagmpe.models.stochastic.doubts import UNFIT
from itagmpe.models.stochastic.parameters_file import FILE_NAME, parameters_text, rounded
from itagmpe.selection.stress_drop_tree import stress_drop_tree


class FittedModel:
    """`deviations` are those of ln stress drop, one for each of its magnitudes."""

    def __init__(
        self, options: Mapping[str, Any], verdict: Verdict, deviations: Sequence[float]
    ) -> None:
        self.options = {key: rounded(x) for key, x in {**options, **verdict.options()}.items()}
        self.verdict, self.deviations = verdict, deviations

    def attrs(self) -> dict[str, Any]:
        return {
            "model": ("WeakMotionRVT", self.options),
            "verdict": self.verdict.word,
            "verdict_lines": self.verdict.lines(),
        }

    def write(self, folder: Path, origin: Sequence[str], trt: str | None) -> None:
        comments = [*origin, "notes.txt says what is assumed, and what the data do not resolve."]
        if self.verdict.word != UNFIT:
            comments.append(f"The branches of {TREE_FILE} may override stress_drop.")
            tree = stress_drop_tree(self.options["stress_drop"], self.deviations, trt)
            (folder / TREE_FILE).write_text(tree, encoding="utf-8")
        (folder / FILE_NAME).write_text(parameters_text(self.options, comments), encoding="utf-8")


def write_tables(folder: Path, frames: Mapping[str, pd.DataFrame]) -> None:
    for name, frame in frames.items():
        write_frame(folder / f"{name}.csv", frame)
