"""Whether two problems, or two answers, are the same mathematics."""
