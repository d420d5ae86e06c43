"""Puts the records of a table on the same frequencies."""

import numpy as np
import pandas as pd

from itagmpe.arrays import Array
from itagmpe.tabular.notes import Notes, counted

_MOST_FREQUENCIES = 200
# Frequencies this close are one, rounded in two ways.
_ROUNDING = 0.002
_BANDS_PER_OCTAVE = 4


def on_common_frequencies(
    records: Array, frequencies: Array, measures: dict[str, Array], notes: Notes
) -> tuple[Array, dict[str, Array]]:
    """The frequencies, and each measure as (records, frequencies). The arguments go by row."""
    places, distinct = pd.factorize(frequencies, sort=True)
    starts = np.diff(np.log(distinct), prepend=-np.inf) > _ROUNDING
    columns, common = (np.cumsum(starts) - 1)[places], distinct[starts]
    shape = (records.max() + 1, len(common))
    is_ragged = len(common) > 30 and len(records) < 0.25 * shape[0] * shape[1]
    is_rounding = (frequencies < common[columns] * (1 + 2 * _ROUNDING)).all()
    if len(common) > _MOST_FREQUENCIES or is_ragged or not is_rounding:
        common, gridded = _in_bands(records, frequencies, measures)
        notes.add(
            f"The table has {len(distinct):,} different frequencies. Each record is averaged (rms) "
            f"in quarter octaves, and interpolated to {len(common)} frequencies.",
            "frequencies",
        )
        return common, gridded
    cells = records * len(common) + columns
    if repeats := int((np.bincount(cells) > 1).sum()):
        notes.add(
            f"{counted(repeats, 'amplitude')} had several rows (the same event, station and "
            "frequency, as for two horizontals); each is their geometric mean.",
            "repeats",
        )
    return common, {
        name: np.exp(_means(cells, np.log(values), shape)) for name, values in measures.items()
    }


def _means(cells: Array, values: Array, shape: tuple[int, int]) -> Array:
    known, size = ~np.isnan(values), shape[0] * shape[1]
    with np.errstate(invalid="ignore"):
        means = np.bincount(cells[known], values[known], size) / np.bincount(
            cells[known], minlength=size
        )
    return means.reshape(shape)


def _in_bands(
    records: Array, frequencies: Array, measures: dict[str, Array]
) -> tuple[Array, dict[str, Array]]:
    steps = np.log2(frequencies) * _BANDS_PER_OCTAVE
    bands = np.rint(steps).astype(int)
    centres = np.arange(bands.min(), bands.max() + 1)
    shape = (records.max() + 1, len(centres))
    cells = records * len(centres) + bands - bands.min()
    places = _means(cells, steps, shape)
    gridded = {}
    for name, values in measures.items():
        rms = np.log(_means(cells, values**2, shape)) / 2
        for row, place in zip(rms, places, strict=True):
            if (known := ~np.isnan(row)).any():
                row[:] = np.interp(centres, place[known], row[known], np.nan, np.nan)
        gridded[name] = np.exp(rms)
    return 2.0 ** (centres / _BANDS_PER_OCTAVE), gridded
