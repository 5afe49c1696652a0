"""Pair recordings with transcripts."""

import os
from pathlib import Path

from shengyun.voices.corpus.records import Corpus, Recording, Skipped


def read_corpus(path: str | os.PathLike[str], encoding: str | None = None) -> Corpus:
    """Read the corpus in a folder, or the one that a list file describes."""
    path = Path(path)
    root = path if path.is_dir() else path.parent
    lists = sorted(root.glob("*.tsv")) if path.is_dir() else [path]
    sounds = {p.stem: p for p in root.iterdir() if p.suffix in (".wav", ".flac", ".mp3", ".ogg")}
    rows = [row for p in lists for row in p.read_text(encoding or "utf-8").splitlines()]
    texts = dict(row.split("\t", 1) for row in rows if row)
    if not lists:
        texts = {name: name.removeprefix("cmn-").strip("_").replace("_", "，") for name in sounds}
    return Corpus(
        [Recording(name, sounds[name], texts[name]) for name in sorted(texts) if name in sounds],
        [Skipped(name, "no recording") for name in sorted(texts) if name not in sounds],
    )
