"""Both methods as one fitted model: training it, saving it, and the episodes that it finds."""
