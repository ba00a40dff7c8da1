"""Speed, memory and quality figures. Importing this makes any internal fault an error."""

import os

os.environ["PARETIME_STRICT"] = "1"
