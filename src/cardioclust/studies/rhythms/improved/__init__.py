"""A detector of VF and VT from the signal's shape and its context."""
