"""The tools that Paretime is measured beside."""
