"""The plans that a visitor can try. They are invented."""
