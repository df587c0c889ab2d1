"""Reading and writing files, and PhysioNet."""
