"""The API reference lists every public name, and its docstrings keep up with the code."""

import dataclasses
import doctest
import inspect
import re
import shutil
import typing
from functools import cached_property

import pytest

import riskbound as rb
import riskbound.plugin
import riskbound.testing
from conftest import EXAMPLES, ROOT, require

PAGES = {rb: "api.md", riskbound.plugin: "api-plugins.md", riskbound.testing: "api-plugins.md"}
# Callers never make these, so their constructors are not public.
HANDED_OUT = (rb.Policy, rb.State, rb.Rulebook, riskbound.plugin.Context)


def is_ours(item):
    return item.__module__.startswith("riskbound")


def owners_of(cls):
    return filter(is_ours, cls.__mro__)


def fields_of(cls):
    names = [field.name for field in dataclasses.fields(cls)] if dataclasses.is_dataclass(cls) else []
    return {name for name in getattr(cls, "_fields", names) if name[0] != "_"}


def members_of(cls):
    """Its public methods and properties, inherited ones included, each with those that it overrides."""
    members = {}
    for owner in owners_of(cls):
        for key, member in vars(owner).items():
            member = getattr(member, "__func__", member)
            is_public = key[0] != "_" and key not in fields_of(cls)  # a field's default may be a function
            if is_public and (inspect.isfunction(member) or isinstance(member, property | cached_property)):
                members.setdefault(key, []).append(member)
    return members


def public_items():
    """By name, each function, class, method and property, followed by those that it overrides."""
    for module in PAGES:
        for short in module.__all__:
            name, item = f"{module.__name__}.{short}", getattr(module, short)
            if inspect.isfunction(item):
                yield name, [item]
            elif inspect.isclass(item) and is_ours(item):
                yield name, [item]
                yield from ((f"{name}.{key}", versions) for key, versions in members_of(item).items())


ITEMS = dict(public_items())
FUNCTIONS = {name: versions for name, versions in ITEMS.items() if inspect.isfunction(versions[0])}
CLASSES = {name: item for name, (item, *_) in ITEMS.items() if inspect.isclass(item)}
WITH_EXAMPLES = {item: name for name, (item, *_) in ITEMS.items() if ">>>" in (item.__doc__ or "")}


def text_of(item):
    """Its own docstring, and not the signature that a dataclass or a named tuple gets in place of one."""
    text = inspect.cleandoc(item.__doc__ or "")
    return "" if inspect.isclass(item) and text.startswith(f"{item.__name__}(") else text


def entries(item, title):
    """The names that a section of its docstring describes."""
    section = re.search(rf"^{title}:\n((?: .*\n?)+)", text_of(item), re.M)
    return set(re.findall(r"^ {4}\*{0,2}(\w+)(?: \(.*?\))?: ", section[1], re.M)) if section else set()


def parameters_of(function):
    return set(inspect.signature(function).parameters) - {"self", "cls"}


def has_attribute(cls, name):
    """Whether the class declares it, or its constructor sets it."""
    declared = any(name in inspect.get_annotations(owner) for owner in owners_of(cls))
    assigned = getattr(getattr(cls.__init__, "__code__", None), "co_names", ())
    return declared or hasattr(cls, name) or name in assigned


def gives_something(function):
    returned = inspect.signature(function).return_annotation
    is_bare_context = hasattr(function, "__wrapped__") and typing.get_args(returned) == (None,)
    return not is_bare_context and returned not in (None, "None", typing.NoReturn, "NoReturn")


def says_what_it_gives(function):
    """In a section or, where that would only repeat it, in the first sentence."""
    return bool(re.search(r"\A(Return|Yield)s? |^(Returns|Yields):\n", text_of(function), re.M))


@pytest.mark.parametrize("module", PAGES, ids=lambda module: module.__name__)
def test_the_page_has_an_entry_for_each_public_name(module):
    page = (ROOT / "docs" / PAGES[module]).read_text(encoding="utf-8")
    listed = re.findall(rf"^::: {re.escape(module.__name__)}\.(\w+)$", page, re.M)
    assert sorted(listed) == sorted(module.__all__)


def test_everything_public_has_a_docstring():
    assert [name for name, versions in ITEMS.items() if not any(map(text_of, versions))] == []


def test_each_function_describes_its_parameters_and_no_others():
    """A method may leave that to one that it overrides."""
    faults = {}
    for name, versions in FUNCTIONS.items():
        described = next(filter(None, (entries(each, "Args") for each in versions)), set())
        faults[name] = described ^ parameters_of(versions[0])
    assert {name: fault for name, fault in faults.items() if fault} == {}


def test_each_class_describes_its_parameters_and_fields_and_no_others():
    faults = {}
    for name, cls in CLASSES.items():
        has_constructor = cls not in HANDED_OUT and inspect.isfunction(cls.__init__) and is_ours(cls.__init__)
        parameters = parameters_of(cls.__init__) if has_constructor else fields_of(cls)
        arguments, attributes = entries(cls, "Args"), entries(cls, "Attributes")
        missing = (parameters | fields_of(cls)) - arguments - attributes
        stale = (arguments - parameters) | {each for each in attributes if not has_attribute(cls, each)}
        faults[name] = missing | stale
    assert {name: fault for name, fault in faults.items() if fault} == {}


def test_each_function_says_what_it_returns():
    giving = {name: versions for name, versions in FUNCTIONS.items() if gives_something(versions[0])}
    assert [name for name, versions in giving.items() if not any(map(says_what_it_gives, versions))] == []


@pytest.mark.parametrize("item", WITH_EXAMPLES, ids=WITH_EXAMPLES.values())
def test_the_examples_give_what_they_show(item, tmp_path, monkeypatch):
    require(compilation="mdd")  # without the compiled modules, every solve adds a warning
    shutil.copytree(EXAMPLES, tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    example = doctest.DocTestParser().get_doctest(text_of(item), {"rb": rb}, WITH_EXAMPLES[item], None, None)
    report = []
    failed, attempted = doctest.DocTestRunner(verbose=False).run(example, out=report.append)
    assert attempted and not failed, "".join(report)
