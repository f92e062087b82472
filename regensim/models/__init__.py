"""Frozen descriptions of systems. They validate themselves and simulate nothing."""
