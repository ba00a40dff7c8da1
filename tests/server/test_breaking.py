"""The check that the schema breaks no client, on a repository of its own."""

import subprocess
import sys

from tests.data import ROOT


def test_a_removed_field_fails_however_many_commits_ago(tmp_path):
    def git(*arguments):
        identity = ("-c", "user.name=test", "-c", "user.email=test@example.invalid")
        subprocess.run(["git", *identity, *arguments], cwd=tmp_path, check=True)

    def write(*numbers):
        fields = "".join(f"int32 field{number} = {number};" for number in numbers)
        (tmp_path / "proto" / "a.proto").write_text(f'syntax = "proto3"; message A {{{fields}}}')

    def commit():
        git("add", ".")
        git("commit", "--quiet", "--allow-empty", "--message", "Change")

    def is_breaking():
        command = [sys.executable, ROOT / "scripts" / "breaking.py", "release"]
        result = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
        assert (result.returncode != 0) == ("was deleted" in result.stdout), result
        return result.returncode != 0

    (tmp_path / "proto").mkdir()
    (tmp_path / "proto" / "buf.yaml").write_text((ROOT / "proto" / "buf.yaml").read_text())
    git("init", "--quiet", "--initial-branch", "main")
    write(1, 2)
    commit()
    git("tag", "release")
    write(1, 2, 3)
    assert not is_breaking()
    write(1, 3)
    commit()
    commit()
    assert is_breaking()
