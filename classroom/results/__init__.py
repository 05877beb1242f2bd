"""Parts from which any game builds its slides and tables, and the instructor's exports."""
