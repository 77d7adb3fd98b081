"""A small format that passes the kit, and copies of it that are wrong in one way each."""

import re
from pathlib import Path

import pytest

import riskbound as rb
from outsiders import fails, install
from riskbound.testing import check_plugin

MENU = "menu\nsoup 2\ncake 3\n"
MODEL = rb.Model([rb.decision("soup", range(2)), rb.decision("cake", range(3))])


def recognise(request):
    return request.head.startswith("menu\n")


def parse(text):
    """After the header, each line has a decision and its number of values."""
    variables = []
    for number, line in enumerate(text.split("\n")[1:-1], 2):
        if not re.fullmatch(r"[a-z]+ [1-9]", line):
            raise rb.InputError("expected a name and a digit", line=number)
        name, size = line.split()
        variables.append(rb.decision(name, range(int(size))))
    return rb.Model(variables)


def read(request):
    return parse(request.text)


def install_menus(monkeypatch, name, **hooks):
    hooks = {"riskbound_recognise": recognise, "riskbound_read": read} | hooks
    return install(monkeypatch, "format", name, {"extensions": (".menu",)}, **hooks)


@pytest.fixture
def sample(tmp_path):
    path = tmp_path / "lunch.menu"
    path.write_text(MENU)
    return path


def test_samples_may_come_in_any_form_and_are_left_as_they_are(monkeypatch, sample):
    install_menus(monkeypatch, "menus")
    for samples in ((), [sample], str(sample), {sample: MODEL}):
        check_plugin("format", "menus", seeds=range(3), samples=samples)
    assert [path.read_text() for path in sample.parent.iterdir()] == [MENU]


def test_a_format_may_go_by_its_extension_alone(monkeypatch, sample):
    del install_menus(monkeypatch, "wrong").riskbound_recognise
    check_plugin("format", "wrong", seeds=range(1), samples=[sample])
    fails("format", "does not recognise the sample", samples=[sample.rename(sample.with_suffix(".txt"))])


def read_bytes_as_they_are(request):
    return parse(request.data.decode(errors="replace"))


def read_from_the_disk(request):
    return parse(Path(request.path).read_text(encoding="latin-1"))


def read_trustingly(request):
    lines = request.text.split("\n")[1:-1]
    return rb.Model([rb.decision(name, range(int(size[:1]))) for name, size in map(str.split, lines)])


@pytest.mark.parametrize(
    ("hooks", "complaint"),
    [
        ({"riskbound_recognise": lambda request: False}, "does not recognise the sample"),
        ({"riskbound_recognise": lambda request: request.data.startswith(b"menu")}, "with a byte order mark"),
        ({"riskbound_read": lambda request: rb.Model()}, "the sample reads as"),
        ({"riskbound_read": read_bytes_as_they_are}, "expected a name and a digit\nSaved with: 'CRLF"),
        ({"riskbound_read": read_from_the_disk}, "\nSaved with: 'UTF-16"),
        ({"riskbound_read": read_trustingly}, "ValueError.*\nThe file's bytes"),
    ],
)
def test_a_format_that_is_wrong_about_its_sample(monkeypatch, sample, hooks, complaint):
    install_menus(monkeypatch, "wrong", **hooks)
    fails("format", complaint, samples={sample: MODEL})


class Unsaved(rb.Model):
    def save(self, path):
        rb.Model().save(path)


@pytest.mark.parametrize(
    ("hooks", "complaint"),
    [
        ({"riskbound_recognise": lambda request: request.text.startswith("menu")}, "riskbound_recognise raised"),
        ({"riskbound_recognise": lambda request: "variables" in request.head}, "(reads as|InputError)"),
        ({"riskbound_read": lambda request: None}, "which is no model"),
        ({"riskbound_read": lambda request: request.text[0]}, "IndexError"),
        ({"riskbound_read": lambda request: Unsaved(MODEL.variables)}, "that was saved as"),
    ],
)
def test_a_format_that_is_seen_to_be_wrong_without_samples(monkeypatch, hooks, complaint):
    install_menus(monkeypatch, "wrong", **hooks)
    fails("format", complaint)
