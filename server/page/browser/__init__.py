"""What runs in the browser: plain modules, served as they are."""
