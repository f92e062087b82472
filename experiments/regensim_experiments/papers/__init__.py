"""Experiments laid out as a paper's tables, and judged against the numbers that the paper prints."""
