"""Users' data files in, columns out."""
