"""How the time to read a table grows, and how soon one past the limits is refused."""
