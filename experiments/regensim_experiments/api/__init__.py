"""What takes a spec of any kind: `run_spec`, and the schema."""
