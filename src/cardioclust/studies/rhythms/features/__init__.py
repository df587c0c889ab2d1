"""The windows that both methods judge, and their reference labels."""
