"""The plane, the clusters and the alarm as one fitted model."""
