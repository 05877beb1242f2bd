"""Long rounds of many stations, on several cores. It changes no figure; you need not read it."""
