"""Face to face: one student in each market writes the menu, and the others choose from it."""
