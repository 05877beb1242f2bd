"""What lets a Mesa user stop, copy, edit and batch a model. Only this uses Mesa's private names."""
