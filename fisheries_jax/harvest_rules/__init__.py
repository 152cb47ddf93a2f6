"""Harvest rules tested in closed loop."""
