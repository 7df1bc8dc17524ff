"""What QSEs submit: curves, Current Operating Plans, and day-ahead bids against credit."""
