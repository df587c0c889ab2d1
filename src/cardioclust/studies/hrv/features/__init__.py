"""What both methods share: three series with their change points, and clusters of segments."""
