"""Simulation output made elsewhere: reading it as people save it, and estimating from it."""
