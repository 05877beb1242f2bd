"""HTTP: the server, its routes, signing in, and the pages and scripts that all games share."""
