"""Choosing among designs, and staffing the slots of a day."""
