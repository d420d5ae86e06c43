"""The logic trees among what a user named: files, folders of results, or the result of `rank`."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

from itagmpe.models.naming import TREE_FILE, is_result, is_tree, path_in, specification_of
from itagmpe.models.specification import Specification, as_list, files_in
from itagmpe.selection.logic_tree import Branch, read_logic_tree
from itagmpe.tabular.notes import Notes


class Tree(NamedTuple):
    name: str
    branches: Sequence[Branch]
    region: str | None


def models_and_trees(models: Any, logic_tree: Any) -> tuple[list[Any], list[Any]]:
    """What names one model, and what names a tree: a Path to its file, or `rank`'s DataFrame."""
    named = as_list(models)
    given = [*as_list(logic_tree), *filter(is_tree, named)]
    trees: dict[object, Any] = {}
    for each in map(_located, given):
        trees.setdefault(id(each) if is_result(each) else each.resolve(), each)
    return [each for each in named if not is_tree(each)], list(trees.values())


def _located(tree: Any) -> Any:
    if is_result(tree) and is_tree(tree):
        return tree
    if not isinstance(tree, str | os.PathLike):
        raise ValueError(
            "logic_tree must be a tree's file, a folder of results, or the result of rank; "
            "give anything else among the models"
        )
    path = Path(tree)
    if path.is_dir() and not (path / TREE_FILE).is_file():
        raise ValueError(f"the folder {path} has no {TREE_FILE}")
    return path / TREE_FILE if path.is_dir() else path


def read_trees(trees: Sequence[Any], region: str | None, notes: Notes) -> list[Tree]:
    """One region of each of the trees that `models_and_trees` found."""
    read = []
    for tree, name in zip(trees, _names(trees), strict=True):
        if is_result(tree):
            branches: list[Branch] = [
                (Specification(model, options), {None: weight})
                for model, options, weight in tree.attrs["branches"]
            ]
            read.append(Tree(name, branches, region or tree.attrs.get("trt")))
        else:
            read.append(Tree(name, *read_logic_tree(tree, region, notes)))
    return read


def _names(trees: Sequence[Any]) -> list[str]:
    """Each file's name, with as many of its folders as tell them all apart."""
    parts = [
        (f"ranking {number}",) if is_result(tree) else tree.resolve().parts
        for number, tree in enumerate(trees, start=1)
    ]
    depth = 1
    while len({each[-depth:] for each in parts}) < len(parts):
        depth += 1
    return ["/".join(each[-depth:]) for each in parts]


def files_named(models: Any, logic_tree: Any) -> list[Path]:
    """The files that these models and trees are read from, for the record of a run."""
    named, trees = models_and_trees(models, logic_tree)
    own = [
        Path(path)
        for each in named
        if isinstance(each, str | tuple) or path_in(each)
        for path in files_in(specification_of(each).options)
    ]
    return [path for path in (*trees, *own) if not is_result(path) and path.is_file()]
