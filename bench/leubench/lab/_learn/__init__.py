"""Reading an LEU of unknown content into a telegram table."""
