"""Where the loads come from on a map: radio, regions, the best height, and crowds of users."""
