"""Beat-to-beat intervals: cleaning, measures and band power."""
