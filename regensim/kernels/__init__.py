"""Variates in, rows of sums out."""
