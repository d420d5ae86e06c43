"""The ground-motion models of a hazard job, region by region."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any
from xml.etree import ElementTree as ET

from itagmpe.models.specification import Specification, with_files
from itagmpe.psha.copying import copy
from itagmpe.selection.candidates import Candidate, load_candidates
from itagmpe.selection.logic_tree import rounded_weights
from itagmpe.selection.trees import models_and_trees
from itagmpe.tabular.notes import Notes, Weight, counted, listed
from itagmpe.tabular.output import printable
from itagmpe.tabular.text_files import read_text
from itagmpe.tabular.xml_files import parse_xml

# Starts the ids of branch sets that repeat the same models, so that a later reading knows them.
EVERYWHERE = "same_models_"


@dataclass(frozen=True)
class Choice:
    """What the user gave: models, perhaps with their weights, or one logic tree."""

    models: Sequence[Any] = ()
    weights: Sequence[float] = ()
    tree: Any = None

    @classmethod
    def of(cls, models: Any, weights: Sequence[float] | None, logic_tree: Any) -> "Choice":
        named, trees = models_and_trees(models, logic_tree)
        if not (named or trees):
            raise ValueError("no model was given; name some with --models, or give --logic-tree")
        if len(trees) + bool(named) > 1:
            raise ValueError("a hazard job has one mean: give some models, or else one logic tree")
        given = [] if weights is None else list(weights)
        if given and len(given) != len(named):
            raise ValueError(
                f"--weights has {counted(len(given), 'value')}, for {counted(len(named), 'model')}"
            )
        if not all(isinstance(x, int | float) and 0 < x < math.inf for x in given):
            raise ValueError("each of --weights must be a number above 0")
        return cls(named, given, trees[0] if trees else None)


def models_by_region(
    choice: Choice, regions: Sequence[str], notes: Notes, doubts: Notes
) -> dict[str, list[Candidate]]:
    """Each has its weights. `doubts` are the models' own, and `notes` are on their choice."""
    if choice.tree is not None:
        _check_regions(choice.tree, regions)
        return {region: load_candidates(None, choice.tree, region, doubts) for region in regions}
    candidates = load_candidates(choice.models, None, None, doubts)
    weights = choice.weights or [1.0] * len(candidates)
    if len(weights) != len(candidates):
        raise ValueError("a model is given twice, with two weights; give it once")
    shares = rounded_weights([weight / sum(weights) for weight in weights])
    if len(candidates) > 1 and not math.isclose(sum(choice.weights), 1):
        how = f"scaled to {listed(shares)}" if choice.weights else "equal (see --weights)"
        notes.add(f"The models' weights are {how}.")
    if len(regions) > 1 or regions[0].lower() != "active shallow crust":
        notes.add(
            f"The same models serve all the sources, of {listed(regions)}; a --logic-tree can give "
            "each region its own.",
            weight=Weight.CHANGES,
        )
    weighed = [replace(x, trees={"": {None: w}}) for x, w in zip(candidates, shares, strict=True)]
    return dict.fromkeys(regions, weighed)


def _check_regions(tree: Any, regions: Sequence[str]) -> None:
    if not isinstance(tree, Path):
        return
    sets = parse_xml(read_text(tree, 16), tree).iterfind(".//*[@uncertaintyType='gmpeModel']")
    own = [each.get("applyToTectonicRegionType", "*") for each in sets]
    if own and own != ["*"] and (missing := [region for region in regions if region not in own]):
        raise ValueError(
            f"the sources are of {listed(regions)}, and {tree} has no models for "
            f"{listed(missing)}: it is for {listed(own)}"
        )


def write_tree(path: Path, by_region: Mapping[str, Sequence[Candidate]], is_repeated: bool) -> None:
    """Our models hold their files' content. The tables of hazardlib's are copied beside it."""
    copies: dict[str, str] = {}

    def copied(file: str, _: bool) -> str:
        if Path(file).is_file() and file not in copies:
            # The engine tells tables apart by their base names.
            copies[file] = f"tables/{len(copies) + 1}_{Path(file).name}"
            copy(Path(file), path.parent / copies[file])
        return copies.get(file, file)

    root = ET.Element("nrml", xmlns="http://openquake.org/xmlns/nrml/0.5")
    tree = ET.SubElement(root, "logicTree", logicTreeID="gmpes")
    for number, (region, candidates) in enumerate(by_region.items(), start=1):
        name = f"{EVERYWHERE if is_repeated else 'region_'}{number}"
        attributes = {"branchSetID": name, "applyToTectonicRegionType": region}
        models = ET.SubElement(tree, "logicTreeBranchSet", attributes, uncertaintyType="gmpeModel")
        for place, candidate in enumerate(candidates, start=1):
            branch = ET.SubElement(models, "logicTreeBranch", branchID=f"r{number}b{place}")
            model, options = candidate.relation.portable
            text = Specification(model, with_files(options, copied)).toml() if options else model
            ET.SubElement(branch, "uncertaintyModel").text = text
            for measure, weight in candidate.weights.items():
                of = {} if measure is None else {"imt": str(measure)}
                ET.SubElement(branch, "uncertaintyWeight", of).text = repr(weight)
    ET.indent(root)
    text = printable(ET.tostring(root, encoding="unicode", xml_declaration=True))
    path.write_text(text + "\n", encoding="utf-8")
