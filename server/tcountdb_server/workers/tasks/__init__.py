"""What the workers run. They import neither gRPC nor the database."""
