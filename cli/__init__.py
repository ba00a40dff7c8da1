"""The command line. Internal: its flags are the interface."""
