"""The formats of Boolean functions. `netlists` tells them apart."""
