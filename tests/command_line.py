"""Running the command line from tests."""

import io
import subprocess
import sys
from contextlib import redirect_stderr, redirect_stdout
from typing import NamedTuple
from unittest import mock

import numpy as np
import soundfile

from shengyun.cli import main

COMMAND = [sys.executable, "-m", "shengyun"]


class Result(NamedTuple):
    status: int
    data: bytes
    err: str

    @property
    def out(self):
        return self.data.decode()

    def refused(self, *words):
        """Whether it failed with one line that holds these words."""
        return self.status and self.err.count("\n") == 1 and all(w in self.err for w in words)


def run(*arguments, stdin=b""):
    """In this process, which saves starting one."""
    out, err = io.TextIOWrapper(io.BytesIO(), "utf-8"), io.StringIO()
    with (
        mock.patch("sys.argv", ["shengyun", *map(str, arguments)]),
        mock.patch("sys.stdin", io.TextIOWrapper(io.BytesIO(stdin))),
        redirect_stdout(out),
        redirect_stderr(err),
    ):
        try:
            main()
        except SystemExit as end:
            status = end.code or 0
    out.flush()
    return Result(status, out.buffer.getvalue(), err.getvalue())


def start(*arguments, **options):
    """As a process of its own, in its own group as a shell would start it."""
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    command = [*COMMAND, *map(str, arguments)]
    return subprocess.Popen(command, start_new_session=True, **pipes | options)


def holds(path, speech):
    """Whether a file has the speech's samples, to 16 bits."""
    samples, rate = soundfile.read(path, dtype="float32")
    return (
        rate == speech.sample_rate
        and samples.shape == speech.samples.shape
        and np.abs(samples - speech.samples).max() <= 0.51 / 32768
    )
