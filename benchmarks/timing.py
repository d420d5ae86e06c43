"""Times rivals in turn, so that a busy moment of the machine costs them all alike."""

import time
from collections.abc import Callable, Mapping


def best_times(rivals: Mapping[str, Callable[[], object]], rounds: int = 7) -> dict[str, float]:
    """Each rival's least time per call, in seconds, over rounds of at least 20 ms."""
    calls = {}
    for name, rival in rivals.items():
        rival()
        calls[name] = max(1, int(0.02 / _time(rival, 1)))
    best = dict.fromkeys(rivals, float("inf"))
    for _ in range(rounds):
        for name, rival in rivals.items():
            best[name] = min(best[name], _time(rival, calls[name]))
    return best


def _time(function: Callable[[], object], calls: int) -> float:
    start = time.perf_counter()
    for _ in range(calls):
        function()
    return (time.perf_counter() - start) / calls


def print_row(*cells: object) -> None:
    """A row of a Markdown table."""
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def print_header(*cells: str) -> None:
    print()
    print_row(*cells)
    print("|" + "---|" * len(cells))
