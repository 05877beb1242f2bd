"""When each row is, from the cells that tell the time; or why that cannot be known."""
