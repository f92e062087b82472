"""Estimation for any model, with the method, warm-up, run length and controls chosen from the run."""
