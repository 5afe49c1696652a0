"""The unit store, selection, joining and listener feedback. Internal to shengyun."""
