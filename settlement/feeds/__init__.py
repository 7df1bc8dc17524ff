"""The inputs: one declaration each, one reader, and the submissions that brought them."""
