"""Long rounds of calls, on several cores. It changes no figure; you need not read it."""
