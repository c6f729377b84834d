"""The obligations of each claim."""
