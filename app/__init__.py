"""Mandarin text-to-speech."""
