"""Writes the inputs and residuals of every record. Millions of rows are common."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np

from itagmpe import _core
from itagmpe.comparison.residuals import LABELS, VALUES, identities_of, values_of
from itagmpe.comparison.scoring import Score
from itagmpe.flatfiles.inputs import Inputs
from itagmpe.flatfiles.scenarios import decoded
from itagmpe.tabular.output import csv_lines, csv_text


def write_record_files(folder: Path, results: Sequence[Score], records: Inputs) -> None:
    identities = csv_lines(identities_of(records))
    _write_residuals(folder / "residuals.csv", results, [line.encode() for line in identities])
    # The inputs as the models had them, stand-ins included.
    inputs = csv_lines([decoded(values) for values in records.used.values()])
    lines = (f"{first},{second}\n" for first, second in zip(identities, inputs, strict=True))
    text = csv_text([[*LABELS[2:], *records.used]]) + "".join(lines)
    (folder / "records.csv").write_text(text, encoding="utf-8")


def _write_residuals(path: Path, results: Sequence[Score], identities: Sequence[bytes]) -> None:
    labels, bounds = b"".join(identities), np.cumsum([0, *map(len, identities)], dtype=np.uintp)
    # The disk takes about as long as the formatting, so the two overlap.
    with path.open("wb") as file, ThreadPoolExecutor(1) as writer:
        writing = writer.submit(file.write, csv_text([LABELS + VALUES]).encode())
        for score in results:
            prefix = csv_text([[score.candidate.label, str(score.measure), ""]])[:-1].encode()
            rows = score.rows.astype(np.uintp)
            lines = _core.csv_lines(prefix, labels, bounds, rows, values_of(score))
            writing.result()
            writing = writer.submit(file.write, lines)
        writing.result()
