"""Microsoft Project's own files, which MPXJ turns into Project XML in a Java process."""

import os
import shutil
import subprocess
import tempfile
from importlib.util import find_spec
from pathlib import Path

from paretime.formats.result import refusal
from paretime.formats.text.decoding import TOO_LARGE
from paretime.v1._limits import MAX_BYTES

_OTHERWISE = "Or, in Microsoft Project, use Save As and choose XML."
_GET_MPXJ = "MPXJ, with: pip install 'paretime[mpp]'"
_GET_JAVA = (
    "a Java runtime, with: apt install default-jre-headless, brew install --cask temurin, or "
    "winget install Microsoft.OpenJDK.21"
)
_SIGNATURES = (b"\xd0\xcf\x11\xe0", b"MPX")
_MOST_SECONDS = 120
# Project XML is many times the size of the file that it is made from.
_MOST_XML_BYTES = 8 * MAX_BYTES


def project_xml(data: bytes, path: Path) -> bytes:
    """Return an .mpp, .mpt or .mpx file as Microsoft Project XML."""
    if not data.startswith(_SIGNATURES):
        raise refusal(path, f"is not a Microsoft Project file. Copy it again. {_OTHERWISE}")
    java, jars = _installed(path)
    with tempfile.TemporaryDirectory(prefix="paretime-") as folder:
        source, target = Path(folder, "plan.mpp"), Path(folder, "plan.xml")
        source.write_bytes(data)
        command = [java, "-Djava.awt.headless=true", "-cp", str(jars / "*")]
        command += ["org.mpxj.sample.MpxjConvert", str(source), str(target)]
        try:
            done = subprocess.run(
                command, stdin=subprocess.DEVNULL, capture_output=True, timeout=_MOST_SECONDS
            )
        except subprocess.TimeoutExpired:
            message = f"was not read by MPXJ within {_MOST_SECONDS} s. {_OTHERWISE}"
            raise refusal(path, message) from None
        except OSError as error:
            message = f"needs Java, and {java} does not run: {error.strerror}. Install {_GET_JAVA}."
            raise refusal(path, message) from None
        if done.returncode or not target.exists():
            raise refusal(path, _failure((done.stdout + done.stderr).decode(errors="replace")))
        if target.stat().st_size > _MOST_XML_BYTES:
            raise refusal(path, f"is, as XML, more than eight times {TOO_LARGE} for a file.")
        return target.read_bytes()


def _installed(path: Path) -> tuple[str, Path]:
    """Return the Java program and the folder of MPXJ's jars."""
    home = os.environ.get("JAVA_HOME")
    java = (home and shutil.which("java", path=Path(home, "bin"))) or shutil.which("java")
    package = find_spec("mpxj")
    if not (java and package and package.origin):
        missing = "; and ".join([_GET_MPXJ] * (not package) + [_GET_JAVA] * (not java))
        raise refusal(path, f"is read through MPXJ and Java. Install {missing}. {_OTHERWISE}")
    return java, Path(package.origin).parent / "lib"


def _failure(output: str) -> str:
    if "password" in output.lower():
        return f"is protected by a password. Save it without one. {_OTHERWISE}"
    if "Reading input file started" not in output:
        said = output.strip().partition("\n")[0][:200]
        return f"needs Java, which did not start MPXJ: {said} Install {_GET_JAVA}. {_OTHERWISE}"
    return f"is damaged, or not a Microsoft Project file that MPXJ can read. {_OTHERWISE}"
