"""Reads and writes the engine's ground-motion logic trees, without the engine."""

import math
import os
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TypeAlias, TypeVar
from xml.etree import ElementTree as ET

from itagmpe.measures import Measure, parse_measure
from itagmpe.models.specification import Specification, parse_specification, with_files
from itagmpe.tabular.notes import Notes, Weight
from itagmpe.tabular.output import printable
from itagmpe.tabular.text_files import FilePath, read_text
from itagmpe.tabular.xml_files import parse_xml

DEFAULT_REGION = "Active Shallow Crust"
_WEIGHT_STEPS = 10**6
# The engine's, on a sum of weights.
_TOLERANCE = 1e-7

T = TypeVar("T")
# The default under None, and any others by measure.
Weights: TypeAlias = dict[Measure | None, float]
Branch: TypeAlias = tuple[Specification, Weights]


def read_logic_tree(
    path: FilePath, region: str | None, notes: Notes
) -> tuple[list[Branch], str | None]:
    """One region's branches, and its name."""
    root = parse_xml(read_text(path, limit_mb=16), str(path))
    trees = root.findall("{*}logicTree") or [root]
    if len(trees) > 1:
        first = trees[0].get("logicTreeID", "unnamed")
        note = f"Of the file's {len(trees)} logic trees, the first ({first}) is taken."
        notes.add(note, "tree", Weight.CHANGES)
    sets: dict[str, ET.Element] = {}
    for each in trees[0].iterfind(".//{*}logicTreeBranchSet[@uncertaintyType='gmpeModel']"):
        name = each.get("applyToTectonicRegionType", "*")
        if sets.setdefault(name, each) is not each:
            raise ValueError(f"{path} has two branch sets for {name}")
        # The engine refuses the file for the weights of any region.
        _check_sums(_read_each(each, path, _weights), f"{path}, {name}")
    if not sets:
        raise ValueError(f"{path} has no branch set of type gmpeModel")
    if region is None and len(sets) > 1 and DEFAULT_REGION in sets:
        region = DEFAULT_REGION
        notes.add(f"Of the logic tree's regions, {region} is taken (see --trt).", "tree")
    if region not in sets and (len(sets) > 1 or (region and "*" not in sets)):
        raise ValueError(f"{path} is for {', '.join(map(repr, sets))}; choose one with --trt")
    chosen = sets.get(region or "", next(iter(sets.values())))
    models = _read_each(chosen, path, lambda branch: _model(branch, Path(path).parent, notes))
    branches = list(zip(models, _read_each(chosen, path, _weights), strict=True))
    for measure, total in _sums([weights for _, weights in branches]).items():
        if abs(total - 1) >= _TOLERANCE:
            note = f"The weights{_for(measure)} add up to {total:.8g}, so they give no mean."
            notes.add(note, "tree", Weight.CHANGES)
    real = [each for each in branches if each[0].name != "DummyGMPE" or any(each[1].values())]
    if len(real) < len(branches):
        notes.add("The logic tree's DummyGMPE, of weight 0, is skipped.", "tree")
    return real, chosen.get("applyToTectonicRegionType")


def _read_each(branch_set: ET.Element, path: FilePath, read: Callable[[ET.Element], T]) -> list[T]:
    results = []
    for branch in branch_set.iterfind("{*}logicTreeBranch"):
        try:
            results.append(read(branch))
        except ValueError as error:
            raise ValueError(f"{path}, branch {branch.get('branchID')}: {error}") from None
    return results


def _weights(branch: ET.Element) -> Weights:
    weights: Weights = {}
    for each in branch.iterfind("{*}uncertaintyWeight"):
        measure = parse_measure(each.get("imt")) if "imt" in each.attrib else None
        if measure is not None and not weights:
            raise ValueError("its first uncertaintyWeight must be the default, with no imt")
        if measure in weights:
            raise ValueError(f"it has two weights{_for(measure) or ' with no imt'}")
        weights[measure] = _weight(each.text or "")
    if not weights:
        raise ValueError("it has no uncertaintyWeight")
    return weights


def _sums(branches: Sequence[Weights]) -> Weights:
    measures = dict.fromkeys(measure for weights in branches for measure in weights)
    return {each: sum(x.get(each, x[None]) for x in branches) for each in measures}


def _check_sums(branches: Sequence[Weights], where: str) -> None:
    """As the engine does: for the first branch's measures, and letting a sum of 0 pass."""
    if not branches:
        raise ValueError(f"{where}: there is no logicTreeBranch")
    for measure, total in _sums(branches).items():
        if measure in branches[0] and total and abs(total - 1) >= _TOLERANCE:
            raise ValueError(
                f"{where}: the weights{_for(measure)} add up to {total:.9g}; the engine wants 1, "
                f"within {_TOLERANCE:g}"
            )


def _for(measure: Measure | None) -> str:
    return "" if measure is None else f" for {measure}"


def _model(branch: ET.Element, folder: Path, notes: Notes) -> Specification:
    def located(path: str, is_nested: bool) -> str:
        beside, here = folder / path, Path(path)
        # The engine looks for an inner model's file in the working folder, and trees rely on that.
        if is_nested and here.exists() and not beside.exists():
            notes.add(
                f"There is no {beside}, so {here.absolute()} is read.", "file", Weight.CHANGES
            )
            return path
        return str(beside)

    model = branch.find("{*}uncertaintyModel")
    if model is None:
        raise ValueError("it has no uncertaintyModel")
    name, options = parse_specification(model.text or "")
    options = {**options, **{key: _attribute(text) for key, text in model.items()}}
    return Specification(name, with_files(options, located))


def _attribute(text: str) -> object:
    try:
        return parse_specification(f"Model(value={text})").options["value"]
    except ValueError:
        return text


def _weight(text: str) -> float:
    try:
        weight = float(text)
    except ValueError:
        weight = math.nan
    if not 0 <= weight <= 1:
        raise ValueError(f"its weight is {text.strip()!r}; it must be a number from 0 to 1")
    return weight


def rounded_weights(weights: Sequence[float]) -> list[float]:
    """Six decimals that add up to 1. None is 0, which the engine refuses."""
    steps = [max(1, round(weight * _WEIGHT_STEPS)) for weight in weights]
    steps[steps.index(max(steps))] += _WEIGHT_STEPS - sum(steps)
    return [step / _WEIGHT_STEPS for step in steps]


def logic_tree_text(
    branches: Sequence[tuple[Specification, float]],
    region: str | None,
    folder: FilePath | None = None,
) -> str:
    """Paths are written from `folder`, the tree's own: the engine cuts an absolute one short."""

    def from_folder(path: str, is_nested: bool) -> str:
        if folder is None or not Path(path).exists():
            return path
        return Path(os.path.relpath(path, Path(folder).resolve())).as_posix()

    root = ET.Element("nrml", xmlns="http://openquake.org/xmlns/nrml/0.5")
    branch_set = ET.SubElement(
        ET.SubElement(root, "logicTree", logicTreeID="gmpes"),
        "logicTreeBranchSet",
        uncertaintyType="gmpeModel",
        branchSetID="models",
        applyToTectonicRegionType=region or DEFAULT_REGION,
    )
    for number, (model, weight) in enumerate(branches, start=1):
        branch = ET.SubElement(branch_set, "logicTreeBranch", branchID=f"b{number}")
        model = Specification(model.name, with_files(model.options, from_folder))
        lines = model.toml().replace("\n", "\n" + " " * 10)
        text = f"\n{' ' * 10}{lines}\n{' ' * 8}" if model.options else model.name
        ET.SubElement(branch, "uncertaintyModel").text = text
        ET.SubElement(branch, "uncertaintyWeight").text = f"{weight:.6f}"
    ET.indent(root)
    return printable(ET.tostring(root, encoding="unicode", xml_declaration=True)) + "\n"
