"""Text to syllables, breaks and context labels. Internal to shengyun."""
