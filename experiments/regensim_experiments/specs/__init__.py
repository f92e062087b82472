"""From YAML text to validated descriptions, with errors that name the file, the line and the key."""
