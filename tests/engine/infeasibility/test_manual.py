import re
import shlex

from tests.cli.running import paretime
from tests.data import ROOT


def test_the_walk_through_prints_what_the_manual_shows(tmp_path):
    page = (ROOT / "docs" / "explain-and-replan.md").read_text()
    blocks = re.findall(r"```console\n\$ paretime (.*?)\n(.*?)```", page, re.DOTALL)
    assert len(blocks) == 3
    for command, shown in blocks:
        words = [
            (ROOT if "/" in word else tmp_path) / word if word.endswith(".json") else word
            for word in shlex.split(command)
        ]
        printed = " ".join(paretime(*words).out.split())
        assert [line for line in shown.splitlines() if line.strip() not in printed] == []
