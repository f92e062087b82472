"""Answers from theory. They judge an estimate of the same model and never feed it."""
