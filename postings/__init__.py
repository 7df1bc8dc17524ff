"""What is published, to whom, and when."""
