"""Predicting tongue and lip movement. Never imported while speaking."""
