"""What every folder leans on: array types, checks on numbers, jobs, and how loops are compiled."""
