"""Specs, studies, the job runner, published numbers and result files."""
