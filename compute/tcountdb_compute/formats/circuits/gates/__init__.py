"""Other tools' gates, by their names and by what their definitions do."""
