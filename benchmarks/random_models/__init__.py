"""Coverage on models drawn at random from families with known answers."""
