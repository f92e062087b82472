"""Control variates for short replications of a network: internal, external and analytical."""
