"""The `itagmpe` command."""

import os
import sys
import warnings
from collections.abc import Sequence

from itagmpe.alerts import AssumptionWarning
from itagmpe.cli.grammar import parser
from itagmpe.cli.printing import one_line
from itagmpe.commands.provenance import typed_as


def main(arguments: Sequence[str] | None = None) -> int:
    top = parser()
    words = sys.argv[1:] if arguments is None else list(arguments)
    options = top.parse_args(words)
    if options.command is None:
        top.print_help()
        return 0
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")
    try:
        # The commands print these as notes.
        with warnings.catch_warnings(action="ignore", category=AssumptionWarning), typed_as(words):
            options.run(options)
        sys.stdout.flush()
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except (ValueError, OSError, MemoryError) as error:
        if os.environ.get("ITAGMPE_TRACEBACK"):
            raise
        print(f"itagmpe: error: {one_line(str(error) or 'out of memory')}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130
    return 0
