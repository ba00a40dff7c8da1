"""From solutions to checked answers."""
