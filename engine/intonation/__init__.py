"""Sentence melody: top and bottom lines, and the tones that lie between them.

After Liu and Du, "Study on Fundamental Frequency Model Based on MMSE Principle".
"""
