"""Text and problem files to a Problem, and problems back to text."""
