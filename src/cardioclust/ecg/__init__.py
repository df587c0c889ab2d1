"""The ECG: its quality, its beats, their shapes and their waves."""
