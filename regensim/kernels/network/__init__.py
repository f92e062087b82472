"""The event-driven simulator of queueing networks. docs/reference/network-rules.md states its rules."""
