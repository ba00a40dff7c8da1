"""Files in and out."""

from paretime.formats.files import ReadWarning, read_project, write_project

__all__ = ["ReadWarning", "read_project", "write_project"]
