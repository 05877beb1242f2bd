"""The class database, and the steps that bring an older one up to date."""
