"""The expression tree, the table of functions, and the passes that evaluate and print trees."""
