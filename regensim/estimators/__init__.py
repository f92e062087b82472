"""Rows of sums in, estimates out."""
