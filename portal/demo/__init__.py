"""A made-up market. It goes in through the real feeds, so it exercises what a real one would."""
