"""Steady-state simulation with confidence intervals that cover."""
