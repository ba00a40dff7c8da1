"""Only Microsoft Project writes .mpp, so the way through MPXJ is tested on its text format."""

import shutil
import sys

import pytest

from tests.formats.views import dates

OFFICE_FILE = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(2000)
MPX = (
    """MPX,Microsoft Project for Windows,4.0,ANSI
12,1,0,480,/,:,am,pm,20,20
30,Yard,,,Standard,01/03/2027
61,90,98,1,3,40,70
70,1,1,Dig,1,3d
70,2,2,Pour,1,4d,1FS+1d
"""
    + "0,MPXJ does not recognise a very short file.\n" * 12
)

needs_java = pytest.mark.skipif(not shutil.which("java"), reason="needs Java")


@needs_java
def test_file_is_read_through_mpxj(read):
    assert dates(read(MPX, "plan.mpx"))["2"] == ("03-05T08:00", "03-10T17:00")


@needs_java
def test_damaged_file_is_refused(refusal):
    assert "is damaged" in refusal(OFFICE_FILE, "plan.mpp")


def test_missing_java_and_mpxj_are_named_with_their_commands(refusal, monkeypatch):
    monkeypatch.setenv("PATH", "")
    monkeypatch.delenv("JAVA_HOME", raising=False)
    message = refusal(OFFICE_FILE, "plan.mpp")
    assert "apt install default-jre-headless" in message
    assert "pip install" not in message
    monkeypatch.setitem(sys.modules, "mpxj", None)
    assert "pip install 'paretime[mpp]'" in refusal(OFFICE_FILE, "plan.mpp")
