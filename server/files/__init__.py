"""The work on planners' files. It runs only in helper processes, and opens no path."""
