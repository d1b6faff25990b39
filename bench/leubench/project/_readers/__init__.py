"""From users' files to the project model."""
