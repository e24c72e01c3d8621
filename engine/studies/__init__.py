"""Sweeps over a scenario, and their runner."""
