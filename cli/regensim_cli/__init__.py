"""The `regensim` command: options in, rendered results out, no statistics."""
