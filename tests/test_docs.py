"""Every example in the manual runs and prints what the page shows, and every link leads somewhere."""

import re

import pytest

import manual
from conftest import ROOT, require

PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)


@each_page
def test_the_examples_print_what_the_page_shows(page):
    require(compilation="mdd")  # without the compiled modules, every solve adds a warning
    reader = manual.follow(page.read_text(encoding="utf-8"))
    assert not reader.differences, "\n".join(f"line {each.line} gives\n{each.real}" for each in reader.differences)
    if reader.left_out:
        pytest.skip(reader.left_out[0])


def anchors_of(page):
    prose = manual.FENCE.sub("", page.read_text(encoding="utf-8"))
    headings = re.findall(r"^#+ (.*)", prose, re.M)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


@each_page
def test_the_links_lead_somewhere(page):
    prose = manual.FENCE.sub("", page.read_text(encoding="utf-8"))
    for target, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", prose):
        path = page.parent / (target or page.name)
        assert path.exists(), target
        if anchor and not anchor.startswith("riskbound."):  # `make docs` checks those, which come from docstrings
            assert anchor in anchors_of(path), f"{target}#{anchor}"


@pytest.mark.parametrize(
    ("stale", "fresh"),
    [
        ("```console\n$ echo a\nb\n```\n", "```console\n$ echo a\na\n```\n"),
        ("```console\n$ seq 3\n...\n2\n```\n", "```console\n$ seq 3\n1\n2\n3\n```\n"),
        ("```console\n$ exit 3\n$ echo $?\n0\n```\n", "```console\n$ exit 3\n$ echo $?\n3\n```\n"),
        ("```python\nprint(1)\n```\n", "```python\nprint(1)\n```\n\n```text\n1\n```\n"),
        ("```python\nprint(1)\n```\n```text\n2\n```\n", "```python\nprint(1)\n```\n```text\n1\n```\n"),
    ],
)
def test_stale_output_is_noticed(stale, fresh):
    assert manual.refreshed(stale) == fresh
    assert not manual.follow(fresh).differences


@pytest.mark.parametrize(
    ("page", "complaint"),
    [
        ("```console\n$ false\n```\n", "exits with 1"),
        ("```python\n1 / 0\n```\n", "division"),
        ("```text\nSolved.\n```\n", "nothing runs"),
        ("```yaml\n# idle.yaml\nformat: 1\n```\n", "no later example"),
        ("```yaml\n# examples/commute.yaml\nformat: 7\n```\n", "does not say"),
        ("```text\n# a.txt\nz\n```\n```diff\n# a.txt\n-y\n+w\n```\n", "just once"),
        ("```sh\nriskbound plugins\n```\n", "belongs in a console block"),
        ("```sh\nmake coffee\n```\n", "no target"),
    ],
)
def test_an_example_that_fails_or_is_not_run_is_noticed(page, complaint):
    with pytest.raises(manual.BrokenExampleError, match=complaint):
        manual.follow(page)
