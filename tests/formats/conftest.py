import pytest

from paretime.formats.dispatch import ReadOptions, load
from paretime.v1 import InvalidInputError


@pytest.fixture
def saved(tmp_path):
    """Write text or bytes to a file and return its path."""

    def save(content, name="plan.csv"):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save


@pytest.fixture
def read(saved):
    """Load a file with this content."""
    return lambda content, name="plan.csv", **said: load(saved(content, name), ReadOptions(**said))


@pytest.fixture
def refusal(read):
    """Return the message with which a file is refused."""

    def refuse(*arguments, **said):
        with pytest.raises(InvalidInputError) as caught:
            read(*arguments, **said)
        return str(caught.value)

    return refuse
