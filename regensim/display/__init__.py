"""Estimates in, tables and figures out: the same in a notebook, a terminal and a report."""
