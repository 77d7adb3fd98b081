"""Every example in the manual runs, and every link leads somewhere."""

import re
import shlex
import shutil

import pytest

import riskbound as rb
from conftest import EXAMPLES, ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCKS = [
    pytest.param(language, code, id=f"{page.stem}-{language}")
    for page in PAGES
    for language, code in re.findall(r"^```(python|yaml|sh)\n(.*?)^```", page.read_text(encoding="utf-8"), re.S | re.M)
    if language != "sh" or code.startswith("riskbound ")
]


@pytest.mark.parametrize(("language", "code"), BLOCKS)
def test_an_example_runs(language, code, cli, tmp_path):
    if ".mzn" in code and not shutil.which("minizinc"):
        pytest.skip("the minizinc program is not installed")
    shutil.copytree(EXAMPLES, tmp_path / "examples")
    if language == "python":
        exec(code, {})  # it holds its own assertions
    elif language == "yaml":
        (tmp_path / "m.yaml").write_text(code)
        assert rb.solve("m.yaml").status == "solved"
    else:
        for line in code.splitlines():
            ran = cli(*shlex.split(line, comments=True)[1:])
            assert ran.code == 0, ran.err


def test_links():
    for page in PAGES:
        for target, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
            path = page.parent / (target or page.name)
            assert path.exists(), f"{page.name} links to {target}"
            assert not anchor or f"# {anchor.replace('-', ' ')}\n" in path.read_text(encoding="utf-8").lower()
