"""Fishing mortality from the area that trawlers swept, judged by their positions."""
