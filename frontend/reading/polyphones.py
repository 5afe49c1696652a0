"""The dictionary reading of each hanzi in context: by rule, else by the model."""

from shengyun.frontend.reading.model import Model
from shengyun.frontend.reading.segment import Cut

_MODEL = Model()


def citations(cut: Cut, model: Model = _MODEL) -> list[str]:
    """One reading for each character of the text; "" where there is none."""
    readings: list[str] = []
    for place, word in enumerate(cut.words):
        start = len(readings)
        readings += word.pinyin
        for index in word.polyphones:
            readings[start + index] = model.choose(cut, place, start + index, index)
    return readings
