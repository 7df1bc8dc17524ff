"""Price corrections (4.5.3, 6.3): a change to a posted price is held, tested, then applied."""
