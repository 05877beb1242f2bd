"""What students read, in their language. `words` is the way in."""
