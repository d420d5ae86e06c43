"""Says where a model's motion is not for the ground that the user gave."""

from collections.abc import Callable, Sequence

import numpy as np

from itagmpe.arrays import Array
from itagmpe.codes.settings import GROUNDS
from itagmpe.codes.shapes import ground_of
from itagmpe.selection.candidates import Candidate
from itagmpe.tabular.notes import Notes, Weight, listed

_OF_THE_GROUND = {"vs30", "ec8", "ec8_p18", "siteclass", "soiltype"}


def flag_own_grounds(candidates: Sequence[Candidate], notes: Notes) -> None:
    for each in candidates:
        if _OF_THE_GROUND.isdisjoint(each.relation.inputs):
            note = "{model} read{s|} no Vs30, and keep{s|} {its|their} own ground at every site."
            notes.add_about(each.label, note, "ground", Weight.CHANGES)


def class_letters(words: Array) -> Array:
    """As text, from text or bytes. ESM marks an inferred class with *. Any but A to E is blank."""
    text = np.char.decode(words, errors="replace") if words.dtype.kind == "S" else words.astype(str)
    letters = np.char.upper(np.char.strip(text, " *"))
    return np.where(np.isin(letters, GROUNDS), letters, "")


def flag_classes(
    candidates: Sequence[Candidate],
    classes: Array,
    vs30: Array,
    names: Callable[[Array], str],
    notes: Notes,
) -> None:
    """For EC8 classes that the Vs30 does not give, as E never is. `names` words a mask of sites."""
    letters = class_letters(classes)
    differs = (letters != "") & (vs30 > 0) & (letters != np.array(GROUNDS)[ground_of(vs30)])
    by_vs30 = [x for x in candidates if {"vs30", "ec8"} & set(x.relation.inputs) == {"vs30"}]
    if not (by_vs30 and differs.any()):
        return
    has_option = any("E" in each.relation.description.site_classes for each in by_vs30)
    notes.add(
        f"The EC8 class of {names(differs)} ({listed(np.unique(letters[differs]))}) is not that of "
        f"the Vs30, which alone is given to {listed(dict.fromkeys(x.label for x in by_vs30), 3)}."
        + (' ITA10 takes the class with site_class="ec8".' if has_option else ""),
        "ground",
        Weight.CHANGES,
    )
