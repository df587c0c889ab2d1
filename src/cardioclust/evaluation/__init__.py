"""How every study is scored: folds, metrics, intervals and plain baselines."""
