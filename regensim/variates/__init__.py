"""Distributions, their names, and streams of random numbers."""
