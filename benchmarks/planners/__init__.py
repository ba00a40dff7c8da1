"""Planning tools' files: their dates, and the time to read them."""
