"""Wave delineation: the QRS onset and the end of the T wave of each beat."""
