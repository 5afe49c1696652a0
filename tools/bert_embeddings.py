"""Hanzi embeddings for the polyphone model: those of bert-base-chinese, in fewer dimensions."""

from pathlib import Path

import numpy as np

from shengyun.frontend.hanzi import is_hanzi
from shengyun.frontend.reading.polyphones.model import EMBEDDING_STEP, Embeddings

MODEL = "google-bert/bert-base-chinese"
WIDTH = 128  #: fewer did worse in cross-validation, and more no better


def reduced(tokens: list[str], vectors: np.ndarray, width: int = WIDTH) -> Embeddings:
    """The simplified hanzi among the tokens, with their principal components at unit length."""
    kept = [
        row
        for row, token in enumerate(tokens)
        if len(token) == 1 and is_hanzi(token) and token.encode("gb2312", "ignore")
    ]
    centred = _unit(vectors[kept] - vectors[kept].mean(0))
    axes = np.linalg.eigh(centred.T @ centred)[1][:, -width:]
    steps = np.clip(np.round(_unit(centred @ axes) / EMBEDDING_STEP), -127, 127)
    hanzi = "".join(tokens[row] for row in kept)
    return Embeddings(hanzi, np.vstack([steps, np.zeros(width)]).astype(np.int8))


def _unit(rows: np.ndarray) -> np.ndarray:
    return rows / np.linalg.norm(rows, axis=1, keepdims=True)


def bert_embeddings() -> Embeddings:
    """Downloads the model, 400 MB, unless Hugging Face's cache has it. Its layers are not run."""
    try:
        from huggingface_hub import hf_hub_download
        from safetensors import safe_open
    except ImportError as error:
        raise SystemExit(f"{error.name} is missing: pip install {error.name}") from error
    tokens = Path(hf_hub_download(MODEL, "vocab.txt")).read_text("utf-8").split("\n")
    with safe_open(hf_hub_download(MODEL, "model.safetensors"), "numpy") as file:
        return reduced(tokens, file.get_tensor("bert.embeddings.word_embeddings.weight"))
