"""The regulations' formulas and tables, each with its working."""
