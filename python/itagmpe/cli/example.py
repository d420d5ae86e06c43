"""`itagmpe example`."""

import re
from argparse import ArgumentParser, Namespace
from pathlib import Path

from itagmpe.cli.printing import print_notes, print_table

SUMMARY = "List the examples, or write some into a folder, ready to run."
EXAMPLE = "itagmpe example all"


def add_arguments(command: ArgumentParser) -> None:
    command.add_argument(
        "names", nargs="*", metavar="NAME", help="an example, or all; with none, list them"
    )
    command.add_argument(
        "--out",
        default="examples",
        metavar="DIR",
        help="each is written as DIR/NAME, and no file is replaced (default: examples)",
    )


def run(options: Namespace) -> None:
    from itagmpe.commands.examples import ALL, examples, write_examples
    from itagmpe.tabular.notes import listed

    known = examples()
    if not options.names:
        print_table(("example", "what it is"), ((x.name, x.summary) for x in known.values()), "")
        print(f"\nTo write one in {options.out}: itagmpe example NAME, or itagmpe example {ALL}")
        return

    folder = Path(options.out).expanduser()
    written = write_examples(options.names, folder)
    count = f"{len(written.new)} file{'s' * (len(written.new) != 1)}"
    there = f"; {len(written.same)} there already" if written.same else ""
    print(f"Wrote {count} in {folder}{there}. To run next:")
    for example in (known[name] for name in written.names):
        print(f"\n# {example.name}: {example.summary}")
        for line in example.commands:
            print(_pointing_to(folder, line))
    if written.kept:
        kept = listed(map(str, written.kept), 8)
        print_notes([f"Kept, with your edits: {kept}. For the originals, choose another --out."])


def _pointing_to(folder: Path, line: str) -> str:
    """Double quotes and forward slashes are read alike by sh, cmd and PowerShell."""

    def moved(match: re.Match[str]) -> str:
        path = (folder / match[1]).as_posix()
        return path if re.fullmatch(r"[\w./:][\w./:-]*", path) else f'"{path}"'

    return re.sub(r"(?<= )examples/(\S+)", moved, line)
