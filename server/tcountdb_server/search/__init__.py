"""Who searches for what, and for how long."""
