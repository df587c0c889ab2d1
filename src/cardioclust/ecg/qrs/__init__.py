"""Beat detection."""
