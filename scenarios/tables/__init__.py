"""From a user's file to typed columns. Nothing here knows of markets."""
