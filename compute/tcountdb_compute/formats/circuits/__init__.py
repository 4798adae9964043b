"""The formats of circuits. `files` tells them apart."""
