"""Reading a speech corpus as it comes: which recordings, what they say, and their sound."""

from shengyun.voices.corpus.reader import read_corpus
from shengyun.voices.corpus.records import Corpus, Recording, Skipped
from shengyun.voices.corpus.sound import SoundInfo, load_sound, sound_info
from shengyun.voices.corpus.transcript import transcribe

__all__ = [
    "Corpus",
    "Recording",
    "Skipped",
    "SoundInfo",
    "load_sound",
    "read_corpus",
    "sound_info",
    "transcribe",
]
