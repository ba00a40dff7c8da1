"""The files of planning tools."""
