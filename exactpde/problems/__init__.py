"""The types that the layers exchange: problems, the results that answer them, and witnesses."""
