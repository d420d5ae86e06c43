"""The command line's grammar.

A command's module has `SUMMARY`, `add_arguments` and `run`. Only `run` imports what
computes, so that the other commands start quickly.
"""

import argparse
import importlib
from typing import Any, NoReturn

import itagmpe

COMMANDS = (
    "models",
    "predict",
    "compare",
    "process",
    "hv",
    "inspect",
    "rank",
    "fit",
    "calibrate",
    "simulate",
    "soil",
)


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"itagmpe: error: {message} (see {self.prog} --help)\n")


class _Version(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: Any, **__: Any) -> None:
        print(f"itagmpe {itagmpe.__version__}")
        parser.exit()


def parser() -> argparse.ArgumentParser:
    top = _Parser(
        prog="itagmpe",
        description="Italian ground-motion models for OpenQuake.",
        epilog="With ITAGMPE_TRACEBACK=1 in the environment, an error shows its traceback.",
    )
    top.add_argument("--version", action=_Version, nargs=0, help="show the version and exit")
    commands = top.add_subparsers(dest="command", metavar="COMMAND")
    for name in COMMANDS:
        module = importlib.import_module(f"itagmpe.cli.{name}")
        text = module.SUMMARY
        command = commands.add_parser(name, help=text, description=text, allow_abbrev=False)
        module.add_arguments(command)
        command.set_defaults(run=module.run)
    return top
