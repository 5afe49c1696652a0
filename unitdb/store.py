"""The unit store: one SQLite file, written once and then only read."""

import io
import json
import os
import re
import sqlite3
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing, contextmanager
from dataclasses import asdict, dataclass
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Any

import numpy as np
import soundfile
from sqlite_utils import Database

from shengyun.base.errors import ShengyunError
from shengyun.base.files import replacing
from shengyun.base.versions import check_version
from shengyun.engine.signal.frames import Framing
from shengyun.frontend.phones import split
from shengyun.unitdb.features import (
    COLUMN,
    FEATURES,
    WEIGHTED,
    edge_pitch,
    weights_from,
    weights_named,
)
from shengyun.unitdb.levels import Levels
from shengyun.unitdb.phonetics import sound_key
from shengyun.unitdb.unit import CEPSTRA, MARK, SPECTRUM_POINTS, TRACK, Unit, UnitName, Waveform

SCHEMA_VERSION = 1
_APPLICATION_ID = int.from_bytes(b"syUn", "big")
_STEP = 8  # of 16-bit samples: 13 bits leave noise 60 dB below speech, and a third less to store
_CACHED_SOUNDS = 320  # about 13 MB
_COLUMNS: dict[str, dict[str, Any]] = {
    "units": {
        "id": int, "recording": str, "position": int, "text": str, "pinyin": str,
        "phones": str, "tone": int, "features": bytes, "spectra": bytes,
    },
    "sounds": {
        "id": int, "release": int, "voicing": int, "marks": bytes, "track": bytes, "flac": bytes,
    },
    "facts": {"name": str, "value": str},
}  # fmt: skip


@dataclass(frozen=True)
class Speaker:
    """The speaker of a store: name, terms of use, framing and pitch range."""

    name: str
    licence: str
    credit: str
    framing: Framing
    pitch_range: tuple[float, float]  #: natural log F0

    @classmethod
    def from_json(cls, facts: dict[str, Any]) -> "Speaker":
        low, high = map(float, facts["pitch_range"])
        name, licence, credit = (str(facts[key]) for key in ("name", "licence", "credit"))
        return cls(name, licence, credit, Framing(**facts["framing"]), (low, high))


@dataclass(frozen=True)
class Candidates:
    """The units of one toned syllable. Ids that follow each other were neighbours."""

    ids: np.ndarray
    names: list[UnitName]
    texts: list[str]
    features: np.ndarray  #: (units, 32)
    spectra: np.ndarray  #: (units, SPECTRUM_POINTS, CEPSTRA)

    def __len__(self) -> int:
        return len(self.names)

    @cached_property
    def edge_pitch(self) -> tuple[np.ndarray, np.ndarray]:
        return edge_pitch(self.features)

    @cached_property
    def fading(self) -> np.ndarray:
        """Whether each unit died away into a pause."""
        return np.isnan(self.features[:, COLUMN["tone after"]])


class _Stream(soundfile.SoundFile):
    """Read straight through. soundfile seeks around each read, and to seek in FLAC is to decode."""

    def seekable(self) -> bool:
        return False


class UnitStore:
    """An open store. Threads may share it."""

    def __init__(self, path: Path) -> None:
        self.path, self._lock = path, threading.Lock()
        self._candidates: dict[tuple[str, int | None], Candidates] = {}
        self.sound = lru_cache(_CACHED_SOUNDS)(self._sound)
        with self._reading():
            address = path.resolve().as_uri() + "?mode=ro&immutable=1"
            address = re.sub("^file://(?!/)", "file:////", address)  # as SQLite wants a UNC path
            self._db = Database(sqlite3.connect(address, uri=True, check_same_thread=False))
            [(application,)] = self._rows("pragma application_id")
            [(version,)] = self._rows("pragma user_version")
            if application != _APPLICATION_ID:
                raise ValueError("it is not a unit store")
            check_version(f"the unit store {path}", version, SCHEMA_VERSION)
            facts = {name: json.loads(value) for name, value in self._rows("select * from facts")}
            self.speaker, self.levels = (
                Speaker.from_json(facts["speaker"]),
                Levels(**facts["levels"]),
            )
            #: trained on the corpus itself; what a listener teaches is kept elsewhere
            self.weights = weights_from(facts["weights"])

    def close(self) -> None:
        self._db.close()

    def __del__(self) -> None:
        if hasattr(self, "_db"):
            self.close()

    def candidates(self, phones: str, tone: int | None) -> Candidates:
        """The units with a `sound_key` and a tone, or any tone. There may be none."""
        if (found := self._candidates.get((phones, tone))) is None:
            with self._reading():
                rows = self._rows(
                    "select id, recording, position, text, features, spectra from units "
                    "where phones = ? and tone = coalesce(?, tone) order by id",
                    (phones, tone),
                )
                features, spectra = (b"".join(row[column] for row in rows) for column in (4, 5))
                found = self._candidates[phones, tone] = Candidates(
                    np.array([row[0] for row in rows], int),
                    [UnitName(*row[1:3]) for row in rows],
                    [row[3] for row in rows],
                    np.frombuffer(features, "<f4").reshape(len(rows), len(FEATURES)),
                    np.frombuffer(spectra, "<f4").reshape(len(rows), SPECTRUM_POINTS, CEPSTRA),
                )
        return found

    def inventory(self) -> dict[tuple[str, int], int]:
        """How many units there are of each `sound_key` and tone."""
        with self._reading():
            rows = self._rows(
                "select phones, tone, count(*) from units group by 1, 2 order by 1, 2"
            )
        return {(phones, tone): count for phones, tone, count in rows}

    def _sound(self, unit: int) -> Waveform:
        with self._reading():
            [(_, release, voicing, marks, track, flac)] = self._rows(
                "select * from sounds where id = ?", (unit,)
            )
            with _Stream(io.BytesIO(flac)) as stream:
                samples = stream.read(stream.frames, "float32")
            track = np.frombuffer(track, TRACK)
            if len(samples) != len(track) * self.speaker.framing.hop:
                raise ValueError("a unit's sound is cut short")
            return Waveform(samples, np.frombuffer(marks, MARK), track, release, voicing)

    def _rows(self, sql: str, values: tuple[Any, ...] = ()) -> list[Any]:
        with self._lock:
            return self._db.execute(sql, values).fetchall()

    @contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            yield
        except (
            sqlite3.Error,
            soundfile.SoundFileError,
            ValueError,
            LookupError,
            TypeError,
        ) as error:
            raise ShengyunError(
                f"the units in {self.path} are damaged ({error}); make them again with "
                "`shengyun units install` or `shengyun units build`"
            ) from error


def open_store(path: Path) -> UnitStore:
    """The store in a file, opened once for each process and each version of the file."""
    try:
        status = path.stat()
    except OSError as error:
        raise ShengyunError(f"cannot read the units in {path}: {error.strerror}") from error
    return _opened(path, os.getpid(), status.st_ino, status.st_mtime_ns, status.st_size)


@lru_cache(4)
def _opened(path: Path, *_version: int) -> UnitStore:
    return UnitStore(path)


def close_stores() -> None:
    """Let go of the stores that `open_store` keeps open. Windows cannot replace an open file."""
    _opened.cache_clear()


def write_store(
    path: Path,
    speaker: Speaker,
    recordings: Iterable[list[Unit]],
    train: Callable[[UnitStore], np.ndarray],
) -> None:
    """Store each recording's units, and the weights that `train` finds for them, or nothing."""
    with replacing(path) as scratch:
        try:
            with closing(Database(scratch)) as db:
                db.executescript(
                    "pragma page_size = 1024; pragma journal_mode = off; pragma synchronous = off; "
                    f"pragma application_id = {_APPLICATION_ID}; "
                    f"pragma user_version = {SCHEMA_VERSION}"
                )
                for table, columns in _COLUMNS.items():
                    db.create_table(table, columns, pk=next(iter(columns)))
                levels = Levels.fit(_insert(db, recordings, speaker.framing.sample_rate))
                db.table("units").create_index(["phones", "tone"])
                db.table("units").create_index(["recording", "position"], unique=True)
                _put_facts(db, speaker=asdict(speaker), levels=asdict(levels))
                _put_facts(db, weights=weights_named(np.full(len(WEIGHTED), 1 / len(WEIGHTED))))
                with closing(UnitStore(scratch)) as draft:
                    weights = train(draft)
                _put_facts(db, weights=weights_named(weights))
        except sqlite3.Error as error:
            raise ShengyunError(f"cannot write {path}: {error}") from error
        with scratch.open("r+b") as written:
            os.fsync(written.fileno())
        close_stores()


def _insert(db: Database, recordings: Iterable[list[Unit]], rate: int) -> np.ndarray:
    """Returns the features of all the units."""
    features, number = [], 0
    for units in recordings:
        number += 1  # a gap, so that units of two recordings never look like neighbours
        rows, sounds = [], []
        for unit in units:
            number += 1
            sound, key = unit.sound, (sound_key(unit.pinyin), split(unit.pinyin).tone)
            arrays = (array.astype("<f4").tobytes() for array in (unit.features, unit.spectra))
            rows.append((number, *unit.name, unit.text, unit.pinyin, *key, *arrays))
            blobs = sound.marks.tobytes(), sound.track.tobytes(), _flac(sound.samples, rate)
            sounds.append((number, sound.release, sound.voicing, *blobs))
            features.append(unit.features)
        with db.conn:
            db.conn.executemany("insert into units values (?, ?, ?, ?, ?, ?, ?, ?, ?)", rows)
            db.conn.executemany("insert into sounds values (?, ?, ?, ?, ?, ?)", sounds)
    if not features:
        raise ShengyunError("the corpus gave no units; check its recordings and transcripts")
    return np.array(features)


def _put_facts(db: Database, **facts: object) -> None:
    rows = [{"name": name, "value": json.dumps(value)} for name, value in facts.items()]
    db.table("facts").insert_all(rows, replace=True)
    db.conn.commit()


def _flac(samples: np.ndarray, rate: int) -> bytes:
    steps = np.rint(samples * (2**15 / _STEP)).clip(-(2**15) // _STEP, 2**15 // _STEP - 1)
    buffer = io.BytesIO()
    soundfile.write(buffer, steps.astype(np.int16) * _STEP, rate, "PCM_16", format="FLAC")
    return buffer.getvalue()
