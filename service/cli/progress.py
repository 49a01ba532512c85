"""A progress bar on standard error, for work that turns out to be long."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager

_PATIENCE = 0.5  # s
_LOG_EVERY = 5.0  # s


@contextmanager
def progress_bar(label: str) -> Iterator[Callable[[float], None]]:
    """Gives a function that takes the share done. A log gets plain lines in place of the bar."""
    terminal = sys.stderr.isatty()
    due = time.monotonic() + (_PATIENCE if terminal else _LOG_EVERY)
    move: Callable[[float], None] | None = None

    def advance(share: float) -> None:
        nonlocal due, move
        if time.monotonic() < due:
            return
        if terminal:
            move = move or stack.enter_context(_bar(label))
            move(share)
        else:
            print(f"{label}: {100 * share:.0f} %", file=sys.stderr)
            due = time.monotonic() + _LOG_EVERY

    with ExitStack() as stack:
        yield advance


@contextmanager
def _bar(label: str) -> Iterator[Callable[[float], None]]:
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(label, total=1)
        yield lambda share: bar.update(task, completed=share)
