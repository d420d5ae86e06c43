"""The command line's grammar.

A command's module has `SUMMARY`, `EXAMPLE`, `add_arguments` and `run`. Only `run` imports what
computes, so that the other commands start quickly.
"""

import argparse
import importlib
import itertools
import re
from typing import Any, NoReturn

import itagmpe
from itagmpe.tabular.spelling import suggestion

COMMANDS = (
    "example",
    "models",
    "predict",
    "compare",
    "hazard",
    "scenario",
    "process",
    "hv",
    "inspect",
    "rank",
    "fit",
    "calibrate",
    "simulate",
    "soil",
)
# One idea has one flag: a command that takes one of these spellings takes the other.
_SPELLINGS = (
    ("--mag", "--mags"),
    ("--stations", "--sites"),
    ("--imts", "--imt"),
    ("--column", "--columns"),
)


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"itagmpe: error: {message} (see {self.prog} --help)\n")


class _Top(_Parser):
    def parse_known_args(self, args: Any = None, namespace: Any = None) -> Any:
        if args and args[0] not in COMMANDS and not args[0].startswith("-"):
            hint = suggestion(args[0], COMMANDS)
            self.error(f"there is no command {args[0]}{hint}; they are {', '.join(COMMANDS)}")
        return super().parse_known_args(args, namespace)


def _path_before_frequencies(words: list[str]) -> list[str]:
    """In `--frequencies 0.5 20 PATH`, the path is not one more frequency."""
    if "--frequencies" not in words or "--" in words:
        return words
    start = words.index("--frequencies")
    numbers = itertools.takewhile(re.compile(r"[\d.][\d.,:eE+-]*").fullmatch, words[start + 1 :])
    end = start + 1 + len(list(numbers))
    paths = list(itertools.takewhile(lambda word: not word.startswith("-"), words[end:]))
    if end == start + 1:
        return words
    return [*paths, *words[:end], *words[end + len(paths) :]]


class _Command(_Parser):
    example = ""

    def add_spellings(self) -> None:
        flags = self._option_string_actions
        for pair in _SPELLINGS:
            for known, other in (pair, pair[::-1]):
                if known in flags and other not in flags:
                    flags[other] = flags[known]
                    flags[known].option_strings = [*flags[known].option_strings, other]

    def parse_known_args(self, args: Any = None, namespace: Any = None) -> Any:
        """A mistyped flag is named before the required one that it was meant to be."""
        flags = self._option_string_actions
        for word in itertools.takewhile("--".__ne__, args or ()):
            name = word.partition("=")[0]
            if re.fullmatch(r"--[\w-]+|-[a-z][\w-]{3,}", name) and name not in flags:
                self.error(f"there is no flag {name}{suggestion(name, flags, 0.7)}")
        return super().parse_known_args(args and _path_before_frequencies(args), namespace)

    def format_help(self) -> str:
        """The example stays on one line, to be copied."""
        needs = " (`itagmpe example all` writes its files)" if "examples/" in self.example else ""
        return f"{super().format_help()}\nexample{needs}:\n  {self.example}\n"


class _Version(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: Any, **__: Any) -> None:
        print(f"itagmpe {itagmpe.__version__}")
        parser.exit()


def parser() -> argparse.ArgumentParser:
    top = _Top(
        prog="itagmpe",
        description="Italian ground-motion models for OpenQuake.",
        formatter_class=argparse.RawDescriptionHelpFormatter,
        epilog="With ITAGMPE_TRACEBACK=1 in the environment, an error shows its traceback.\n\n"
        "example:\n  itagmpe predict ita10 --mag 6 --rjb 10 --vs30 500 --rake -90",
    )
    top.add_argument("--version", action=_Version, nargs=0, help="show the version and exit")
    commands = top.add_subparsers(dest="command", metavar="COMMAND", parser_class=_Command)
    for name in COMMANDS:
        module = importlib.import_module(f"itagmpe.cli.{name}")
        text = module.SUMMARY
        command = commands.add_parser(name, help=text, description=text, allow_abbrev=False)
        module.add_arguments(command)
        command.add_spellings()
        command.example = getattr(module, "EXAMPLE", "")
        command.set_defaults(run=module.run)
    return top
