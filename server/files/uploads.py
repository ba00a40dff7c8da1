"""From a request's file to what the readers take."""

from paretime import v1
from paretime.formats.result import Upload, refusal
from paretime.v1._errors import quoted

_LONGEST_NAME = 255


def upload_of(file: v1.File, where: str) -> Upload:
    """Return the file that stands at the field path `where`."""
    return Upload(plain_name(file.name, f"{where}.name"), file.content)


def plain_name(name: str, where: str) -> str:
    """Return a file's name if a caller could safely save under it."""
    if not name.strip(". "):
        raise refusal(where, "is missing. Give a name such as bridge.xlsx.")
    if len(name) > _LONGEST_NAME:
        raise refusal(where, f"has {len(name):,} characters; the limit is {_LONGEST_NAME}.")
    if any(letter in "/\\" or letter < " " for letter in name):
        raise refusal(where, f"{quoted(name)} must hold no folder and no control character.")
    return name
