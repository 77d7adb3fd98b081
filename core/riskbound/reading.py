"""Takes a file to a model through the format plugins."""

import os
import warnings
from typing import Any

from riskbound.errors import InputError, in_file, listing
from riskbound.files.disk import FilePath, read_bytes
from riskbound.model.model import Model
from riskbound.policy.storage import is_policy_file
from riskbound.runtime.config import ConfigSource
from riskbound.runtime.context import Context
from riskbound.runtime.hooks import ReadRequest
from riskbound.runtime.registry import Entry


def load(path: FilePath, *, config: ConfigSource = None) -> Any:
    """The Model, EpisodicModel or PlanningModel in a file of any installed format."""
    context = Context(config)
    model = read_file(path, context)
    for message in context._warnings:
        warnings.warn(message, stacklevel=2)
    return model


def read_file(path: FilePath, context: Context, needs: tuple[str, ...] = ()) -> Any:
    """`needs` limits the formats to those with these features."""
    request = ReadRequest(os.fspath(path), read_bytes(path), context)
    with in_file(request.path):
        model = context._registry.call(_format_of(request, needs), "riskbound_read", request)
    return model


def read_decision_model(path: FilePath, context: Context) -> Model:
    model = read_file(path, context)
    if not isinstance(model, Model):
        raise InputError(
            "this command takes a decision model; `solve` and `report` take the others", file=os.fspath(path)
        )
    return model


def _format_of(request: ReadRequest, needs: tuple[str, ...]) -> Entry:
    """A format that claims both the extension and the content; else the content; else the extension."""
    if is_policy_file(request.data):
        raise InputError("this is a saved policy, not a problem; use `riskbound query` or Policy.load")
    registry = request.context._registry
    formats = [entry for entry in registry.supporting("format", needs) if not entry.unavailable]
    by_name = [entry for entry in formats if request.path.lower().endswith(entry.info.extensions)]
    for entry in (*by_name, *(entry for entry in formats if entry not in by_name)):
        if registry.call(entry, "riskbound_recognise", request):
            return entry
    if not by_name:
        known = listing(sorted({extension for entry in formats for extension in entry.info.extensions}), 30)
        raise InputError(f"neither the name nor the content matches a known format ({known})")
    return by_name[-1]
