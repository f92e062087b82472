"""Result folders: their manifest, lock, CSV files and checkpoints, and the versions of those formats."""
