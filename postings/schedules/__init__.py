"""Which periods a report has, and when each falls due."""
