"""Reading Quipper's ASCII format."""
