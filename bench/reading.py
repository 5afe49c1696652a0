"""How fast text is read, against jieba.posseg on the same text in the same run.

usage: python bench/reading.py TEXT

TEXT has one sentence a line, or `id TAB sentence`. Times are CPU times, each the least of several
fresh processes, with the dictionary cache present. The last line printed is JSON.
"""

import json
import os
import resource
import subprocess
import sys
import tempfile
import time
from itertools import pairwise
from pathlib import Path

RUNS = 3


def measure(reader: str, path: str) -> dict[str, float]:
    """Seconds to import and read a sentence, then to read the text twice; peak memory in MB."""
    lines = [line.split("\t")[-1] for line in Path(path).read_text("utf-8").splitlines()]
    times = [time.process_time()]
    if reader == "shengyun":
        from shengyun.frontend.pipeline import sentences as read
    else:
        from jieba.posseg import cut as read
    for text in ["今天天气很好，我得去银行还钱。"], lines, lines:
        for line in text:
            for _ in read(line):
                pass
        times.append(time.process_time())
    start, first, second = (after - before for before, after in pairwise(times))
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    megabytes = peak / (2**20 if sys.platform == "darwin" else 2**10)
    return {"start": start, "first": first, "second": second, "megabytes": megabytes}


def main(path: str) -> None:
    chars = sum(len(line.split("\t")[-1]) for line in Path(path).read_text("utf-8").splitlines())
    with tempfile.TemporaryDirectory() as folder:
        env = os.environ | {"SHENGYUN_CACHE": folder, "PYTHONPYCACHEPREFIX": folder}
        env.pop("PYTHONDONTWRITEBYTECODE", None)  # an installed package has its bytecode

        def run(reader: str) -> dict[str, float]:
            command = [sys.executable, __file__, path, reader]
            return json.loads(
                subprocess.run(command, env=env, capture_output=True, check=True).stdout
            )

        building, _ = run("shengyun"), run("jieba")
        runs = [(run("shengyun"), run("jieba")) for _ in range(RUNS)]
    ours, peer = ({key: min(r[key] for r in side) for key in side[0]} for side in zip(*runs))
    print(f"building the cache: {building['start']:.1f} s, {building['megabytes']:.0f} MB")
    for name, got in ("shengyun", ours), ("jieba.posseg", peer):
        print(
            f"{name}: first sentence {1000 * got['start']:.0f} ms; text {got['first']:.2f} s,"
            f" {chars / got['first']:,.0f} characters a second ({chars / got['second']:,.0f} when"
            f" read again); {got['megabytes']:.0f} MB"
        )
    print(json.dumps({"times_posseg": round(peer["first"] / ours["first"], 2)}))


if __name__ == "__main__":
    if len(sys.argv) == 3:
        print(json.dumps(measure(sys.argv[2], sys.argv[1])))
    elif len(sys.argv) == 2:
        main(sys.argv[1])
    else:
        sys.exit(__doc__)
