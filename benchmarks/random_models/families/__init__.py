"""A family is a module here with a function `draw(rng)` that returns a `Problem`. Nothing else lists it."""
