"""The web app behind `uavmarket serve`: live games that students play from their phones."""
