"""What a record's page needs of the recording itself, made while that is at hand."""
