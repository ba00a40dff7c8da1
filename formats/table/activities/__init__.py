"""The rows of the table of activities, as activities, modes and links."""
