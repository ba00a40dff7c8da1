"""From the bytes of a call to admitted work."""
