"""Progress bars: on stderr, only on a terminal, and only once the work has lasted a moment."""

import sys
import time
from collections.abc import Iterable, Iterator, Sized
from typing import Any, TypeVar

T = TypeVar("T")

_DELAY = 0.5  # seconds; shorter work shows no bar, and does not wait for tqdm to load


def progress_bar(
    items: Iterable[T], description: str = "", total: int | None = None, unit: str = "it"
) -> Iterator[T]:
    """Yield the items, showing how many have been dealt with."""
    if total is None and isinstance(items, Sized):
        total = len(items)
    with Progress(description, total, unit) as progress:
        for item in items:
            yield item
            progress.advance()


class Progress:
    """A bar that is moved by hand, as a context manager. It is wiped when the block ends."""

    def __init__(
        self, description: str = "", total: int | None = None, unit: str = "it", shown: bool = True
    ) -> None:
        self.done = 0
        self._settings = {"desc": description, "total": total, "unit": unit}
        self._due = (
            time.monotonic() + _DELAY if shown and sys.stderr and sys.stderr.isatty() else None
        )
        self._bar: Any = None

    def __enter__(self) -> "Progress":
        return self

    def __exit__(self, *exception: object) -> None:
        if self._bar is not None:
            self._bar.close()

    def advance(self, count: int = 1) -> None:
        self.done += count
        if self._bar is not None:
            self._bar.update(count)
        elif self._due is not None and time.monotonic() >= self._due:
            from tqdm import tqdm

            self._bar = tqdm(initial=self.done, leave=False, dynamic_ncols=True, **self._settings)


def warn(message: str) -> None:
    """One line on stderr, clear of any bar."""
    line = "shengyun: " + " ".join(message.splitlines())
    if "tqdm" in sys.modules:
        sys.modules["tqdm"].tqdm.write(line, file=sys.stderr)
    else:
        print(line, file=sys.stderr)
