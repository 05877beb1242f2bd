"""Works out the description of a table, where the keys leave a part of it open."""
