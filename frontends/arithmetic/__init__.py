"""Integer arithmetic as gates."""
