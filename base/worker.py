"""A process that answers pickled calls on its pipes, for `parallel.workers`.

Unlike those of `multiprocessing`, it never imports the caller's script again. It is out of reach
of the terminal's Ctrl-C. When its pipe closes, however that happens, it unwinds its task as Ctrl-C
would, so that no half-written file is left, and ends.
"""

import _thread
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
from collections.abc import Sequence
from contextlib import suppress
from types import SimpleNamespace
from typing import IO, Any

from shengyun.base.errors import ShengyunError

_PROGRAM = "import sys; sys.path[:] = sys.argv[1:]; from shengyun.base.worker import main; main()"
_ONE_THREAD = {
    f"{name}_THREADS": "1" for name in ("OPENBLAS_NUM", "OMP_NUM", "MKL_NUM", "VECLIB_MAXIMUM")
}
_UNWIND_SECONDS = 5  # after which a worker that is stuck in compiled code is killed
_BROKEN = (OSError, EOFError, ValueError, pickle.UnpicklingError)  # what a closed pipe raises


class Worker:
    """A fresh interpreter, or with `fork` a copy of this one, which drops the `others`' pipes."""

    def __init__(self, fork: bool, others: Sequence["Worker"]) -> None:
        self._function = b""  # the last that was sent, which the process keeps
        self._process: subprocess.Popen[bytes] | None = None
        if fork:
            (read, request), (reply, write) = os.pipe(), os.pipe()
            _widen(reply)
            self._pipes: list[Any] = [os.fdopen(request, "wb"), os.fdopen(reply, "rb")]
            self._pid = os.fork()
            if not self._pid:
                try:
                    os.setpgrp()
                    for worker in (*others, self):
                        for pipe in worker._pipes:
                            pipe.close()
                    _serve(os.fdopen(read, "rb"), os.fdopen(write, "wb"))
                finally:
                    os._exit(0)
            os.close(read)
            os.close(write)
        else:
            self._process = subprocess.Popen(
                [sys.executable, "-c", _PROGRAM, *map(str, sys.path)],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                env=os.environ | _ONE_THREAD,
                start_new_session=True,
                creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
            )
            self._pipes, self._pid = [self._process.stdin, self._process.stdout], self._process.pid

    def call(self, function: bytes, item: Any) -> Any:
        """What the pickled function gives for the item, or raises."""
        requests, replies = self._pipes
        task = function if function is not self._function else None, pickle.dumps(item)
        self._function = function
        try:
            pickle.dump(task, requests)
            requests.flush()
            result, error = pickle.load(replies)
        except _BROKEN:
            raise ShengyunError(
                "a worker process died, perhaps for lack of memory; try again with fewer --jobs"
            ) from None
        if error:
            raise error
        return result

    def stop(self) -> None:
        with suppress(OSError):
            self._pipes[0].close()

    def join(self) -> None:
        """Wait until it has ended, after `stop`."""
        deadline = threading.Timer(_UNWIND_SECONDS, os.kill, (self._pid, signal.SIGTERM))
        deadline.daemon = True
        deadline.start()
        if self._process:
            self._process.wait()
        else:
            os.waitpid(self._pid, 0)
        deadline.cancel()
        self._pipes[1].close()


def _widen(pipe: int) -> None:
    """So that a worker need not wait for each 64 KB of a reply to be read."""
    if sys.platform == "linux":
        import fcntl

        with suppress(OSError):
            fcntl.fcntl(pipe, fcntl.F_SETPIPE_SZ, 1 << 20)


def main() -> None:
    """The life of a fresh interpreter."""
    nowhere = os.open(os.devnull, os.O_RDWR)  # first, so that it fills a missing stderr's place
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    # On Windows, loading a library that looks at stdin hangs while a thread waits to read it.
    os.dup2(nowhere, 0)
    os.dup2(2, 1)  # what a task prints must not get among the replies
    try:
        _serve(requests, replies)
    finally:
        os._exit(0)


def _serve(requests: IO[bytes], replies: IO[bytes]) -> None:
    import traceback

    signal.signal(signal.SIGINT, signal.default_int_handler)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    tasks: queue.SimpleQueue[Any] = queue.SimpleQueue()
    threading.Thread(target=_receive, args=(requests, tasks), daemon=True).start()
    for pickled, item in iter(tasks.get, None):
        try:
            if pickled:
                function = pickle.loads(pickled)
            reply = _pickled((function(pickle.loads(item)), None))
        except Exception as error:
            error.__dict__["__notes__"] = [f"In a worker:\n{traceback.format_exc()}"]
            reply = _pickled((None, error))
        replies.writelines(reply)
        replies.flush()


def _pickled(reply: object) -> list[bytes]:
    """In pieces, among which large arrays are views and not copies."""
    pieces: list[bytes] = []
    pickle.dump(reply, SimpleNamespace(write=pieces.append), pickle.HIGHEST_PROTOCOL)
    return pieces


def _receive(requests: IO[bytes], tasks: "queue.SimpleQueue[Any]") -> None:
    with suppress(*_BROKEN):
        while True:
            tasks.put(pickle.load(requests))
    tasks.put(None)
    if sys.platform == "win32":
        _thread.interrupt_main()
    else:  # a real signal also ends a wait in the system
        signal.pthread_kill(threading.main_thread().ident or 0, signal.SIGINT)
