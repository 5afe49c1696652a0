"""Ending a long command early without a traceback, a stray process or half a file."""

import os
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager

_CLOSED_PIPE = 141  # what a shell reports for a program that SIGPIPE ended


@contextmanager
def stopping_cleanly() -> Iterator[None]:
    """Unwind on SIGTERM as on Ctrl-C, and end quietly when the reader of stdout goes away."""
    is_main = threading.current_thread() is threading.main_thread()
    if is_main:
        before = signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    try:
        yield
        if sys.stdout:
            sys.stdout.flush()
    except BrokenPipeError:
        discard_stdout()
        sys.exit(_CLOSED_PIPE)
    finally:
        if is_main:
            signal.signal(signal.SIGTERM, before)


def discard_stdout() -> None:
    """Keep Python from trying, as it exits, to flush what could not be written."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
