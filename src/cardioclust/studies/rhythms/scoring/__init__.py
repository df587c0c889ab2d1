"""What is scored, and how well the methods do."""
