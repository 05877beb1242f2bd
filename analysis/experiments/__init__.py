"""Statistics of people's choices, in which a person is the unit of evidence."""
