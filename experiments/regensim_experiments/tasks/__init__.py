"""What a command does with a model or with data, from a checked request to result files."""
