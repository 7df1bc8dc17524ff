"""What happened in the market, and what it is worth."""
