"""What goes into a policy's file, and the checks on what comes out."""

from typing import Any

from riskbound.answers.policy.course import Course
from riskbound.answers.policy.graph import Graph
from riskbound.answers.policy.storage import read_container, write_container
from riskbound.answers.policy.table import ValueTable
from riskbound.base.disk import FilePath, read_bytes
from riskbound.base.errors import ConfigError, InputError, UnsupportedError, in_file
from riskbound.model.model import Model, lowered
from riskbound.model.prepared import CausalLink, Prepared


def write_policy(course: Course, path: FilePath) -> None:
    """Write the policy and its model, atomically."""
    header = {"table": course.table.KIND, "observe": course.observe, "model": _with_order(course.model)}
    if course.prepared.model is not course.model:
        header["prepared"] = _with_order(course.prepared.model)
        header["causal_links"] = course.prepared.causal_links
    if course.opening:
        header["opening"] = list(course.opening)
    write_container(path, header, course.table.arrays)


def read_policy(path: FilePath) -> Course:
    """The policy in the file, or an InputError if any part of it is unsound."""
    with in_file(path):
        data = read_bytes(path, most=None)
        try:
            course = _course_in(data)
            if _is_sound(course):
                return course
        except (ValueError, LookupError, TypeError, RecursionError, ConfigError, UnsupportedError):
            pass
        raise InputError("the policy file is damaged: its parts do not fit together")


def _course_in(data: bytes) -> Course:
    header, arrays = read_container(data)
    table = _table_class(header["table"])(arrays)
    prepared = None
    if "prepared" in header:
        links = tuple(CausalLink(*link) for link in header["causal_links"])
        prepared = Prepared(Model.from_dict(header["prepared"]), links)
    return Course(Model.from_dict(header["model"]), table, header["observe"], prepared, header.get("opening", ()))


def _is_sound(course: Course) -> bool:
    table = course.table
    sizes = [step.domain.size for step in course.steps]
    if any(table.LAYOUT[name] != content.typecode for name, content in table.arrays.items()):
        return False
    for position, index in enumerate(course.opening):
        if type(index) is not int or not 0 <= index < sizes[position]:
            return False
    return table.fits(sizes)


def _with_order(model: Model) -> Any:
    """With the order written down, loading needs no inference."""
    return model.to_dict() | {"order": list(lowered(model).problem.sizes)}


def _table_class(kind: Any) -> type[ValueTable]:
    if kind == "circuit":
        from riskbound.answers.policy.circuit import Circuit

        return Circuit
    return {"graph": Graph}[kind]
