"""Prints the result of `calibrate` and of `fit --form stochastic`, the verdict first."""

import shutil
import textwrap
from argparse import Namespace
from typing import Any

from itagmpe.cli.printing import one_line, print_ending, print_frame


def print_estimates(frame: Any, options: Namespace) -> None:
    lines = frame.attrs["verdict_lines"]
    width = min(max(shutil.get_terminal_size().columns, 60), 100)
    print(lines[0])
    for line in lines[1:]:
        print(textwrap.fill(one_line(line), width, initial_indent="- ", subsequent_indent="  "))
    print()
    print_frame(frame, ".4g")
    print("\nlow and high are the 5th and 95th percentiles over resampled events.")
    frame.attrs["notes"] = [note for note in frame.attrs["notes"] if note not in lines]
    print_ending(frame, options)
