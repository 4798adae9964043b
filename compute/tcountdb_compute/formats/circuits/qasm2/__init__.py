"""Reading OpenQASM 2."""
