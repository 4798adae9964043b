"""What OpenQASM 2 and 3 share: limits, the scanner of plain gates, and the writer."""
