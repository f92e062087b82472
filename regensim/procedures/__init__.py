"""Plan jobs, judge their rows and stop: the method, warm-up, run length and controls come from the run."""
