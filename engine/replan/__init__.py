"""Starting from an earlier schedule."""
