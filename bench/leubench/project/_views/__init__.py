"""How a project, and the changes between two, are put before a reader."""
