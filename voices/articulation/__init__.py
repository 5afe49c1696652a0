"""Articulograph files, corpora of them, and stored articulation models."""
