"""`paretime batch`."""
