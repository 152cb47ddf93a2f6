"""Presets, study files and saved runs, turned into a method's checked settings. No Hydra."""
