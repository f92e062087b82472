"""Bounds on a spec, far above real use, so that a runaway file is refused before it costs anything."""

MAX_BYTES = 16_000_000
MAX_VALUES = 2_000_000
MAX_DEPTH = 32
MAX_ALIASED_CHARACTERS = 2_000_000
MAX_SWEEP_POINTS = 10_000
MAX_VARIANTS = 100
