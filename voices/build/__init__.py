"""Building a voice from recordings. Never imported while speaking."""
