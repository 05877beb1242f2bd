"""From a file, a dict or a bundled name to a checked scenario."""
