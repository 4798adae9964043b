"""Evolving the tuners of VarTODD's policies (section III and appendix C of its paper)."""
