"""The compiler: from a circuit to signature tensors and back."""
