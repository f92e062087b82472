"""Rows in, a verdict out: warm-up, batch size, trend, tails and rare events."""
