"""A recording's page, from its view and what each study found in it."""
