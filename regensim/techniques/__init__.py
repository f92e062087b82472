"""Estimators that only the papers' studies use."""
