"""The examples of the manual run, and its links lead somewhere."""

import re
import shlex
import shutil
import subprocess
import sys

import pytest

from scripts.bench.services import served
from tests.commands import COMMAND, EXAMPLES, ROOT, environment

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text(), re.DOTALL)


def examples(page):
    lines = [shlex.split(line) for block in blocks(page, "sh") for line in block.splitlines()]
    commands = [[*COMMAND, *words[1:]] for words in lines if words[0].endswith("tcountdb")]
    return commands + [[sys.executable, "-c", block] for block in blocks(page, "python")]


@pytest.mark.parametrize("page", [page for page in PAGES if examples(page)], ids=lambda p: p.name)
def test_examples_run(page, home, tmp_path):
    (tmp_path / "examples").symlink_to(EXAMPLES)
    for command in examples(page):
        assert not {"--server", "--cluster", "--model-url"} & set(command)  # no other host is asked
        done = subprocess.run(command, cwd=tmp_path, env=environment(home), capture_output=True)
        assert done.returncode == 0, done.stderr


@pytest.mark.skipif(not shutil.which("npm"), reason="needs Node.js and npm")
def test_a_client_in_javascript_needs_only_the_proto_file(home, tmp_path):
    page = ROOT / "docs" / "rpcs.md"
    (tmp_path / "optimize.js").write_text(*blocks(page, "js"))
    (tmp_path / "package.json").write_text("{}")
    install, call = map(shlex.split, blocks(page, "console")[0].splitlines())
    quiet = [
        "--no-audit",
        "--no-fund",
        "--no-update-notifier",
        "--ignore-scripts",
        "--fetch-retries=0",
    ]
    if subprocess.run([*install, *quiet], cwd=tmp_path, capture_output=True).returncode:
        pytest.skip("npm cannot fetch gRPC's packages")
    shutil.copy(ROOT / call[2], tmp_path)
    with served(home) as server:
        command = [*call[:2], "tcountdb.proto", server.address, ROOT / call[4]]
        printed = subprocess.check_output(command, cwd=tmp_path, text=True)
    assert f"this prints `{printed.strip()}`" in page.read_text()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    prose = re.sub(r"`[^`\n]*`", "", page.read_text())
    for target, anchor in re.findall(r"\]\((?!https:)([^)#]*)#?([^)]*)\)", prose):
        path = page.parent / target if target else page
        assert path.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text(), re.MULTILINE)
            assert anchor in [heading.lower().replace(" ", "-") for heading in headings]
