"""Change points by the Filtered Derivative with p-Value."""
