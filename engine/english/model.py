"""A voice's English: a second phone encoder for its network, and a model of English prosody.

The encoder feeds the same frame layers as the Mandarin one. They hold the speaker's timbre, so both
languages have it, and one passes into the other as any two phones do.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from shengyun.engine.english import prosody
from shengyun.engine.network.inputs import phone_rows
from shengyun.engine.network.model import Network, encoder_shapes
from shengyun.frontend.english.labels import COLUMN, PARTS
from shengyun.frontend.labels import VALUES

ROWS = 3 * VALUES + 3 * PARTS + 1  #: of the encoder's tables: a phone, its neighbours and its role


def english_rows(contexts: np.ndarray) -> np.ndarray:
    """`phone_rows` for English labels."""
    return phone_rows(contexts, COLUMN["role"])


@dataclass(frozen=True)
class English:
    """Float32 arrays, as `encoder_shapes` and `prosody.shapes` list them."""

    arrays: Mapping[str, np.ndarray]

    @classmethod
    def for_network(cls, arrays: Mapping[str, np.ndarray], network: Network) -> "English":
        """Raises KeyError or ValueError if the arrays do not fit it, or each other."""
        wanted = encoder_shapes(network.sizes[0], len(arrays["hidden"]), ROWS)
        wanted |= prosody.shapes(len(arrays["prosody_out"]))
        if {name: array.shape for name, array in arrays.items()} != wanted:
            raise ValueError("the English arrays do not fit together")
        return cls({name: np.asarray(array, "f") for name, array in arrays.items()})
