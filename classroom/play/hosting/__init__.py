"""Games while they run: their codes, their clocks, and what each page is told."""
