"""Takes a file to a model through the format plugins."""

import os
import warnings
from collections.abc import Collection, Mapping
from functools import partial
from typing import Any

from riskbound.answers.policy.storage import is_policy_file
from riskbound.base.disk import FilePath, read_bytes
from riskbound.base.errors import InputError, in_file, listing
from riskbound.base.packing import without_packing_suffix
from riskbound.framework.config import ConfigSource
from riskbound.framework.hooks import ReadRequest
from riskbound.framework.registry import Entry, Registry
from riskbound.framework.session import Session
from riskbound.model import fields
from riskbound.model.model import Model
from riskbound.model.parameters import plain, unknown_parameter

Parameters = Mapping[str, Any] | None


def load(path: FilePath, *, config: ConfigSource = None, parameters: Parameters = None) -> Any:
    """Read a model from a file in any installed format.

    The format is told from the content and the name. What a format warns of goes through Python's `warnings`.

    Args:
        path: The file, which may be packed with gzip, xz or bzip2. For a saved policy, use `Policy.load`.
        config: As for `solve`. It holds the settings of formats, such as `{"pomdp.goal": "10"}`.
        parameters: Other values for some of the model's parameters, by name.

    Returns:
        A `Model`, an `EpisodicModel` or a `PlanningModel`, whichever the file holds.

    Raises:
        InputError: The file cannot be read or is not valid, or a parameter is unknown. The error names the file and,
            where it can, the line and the item at fault.
        ConfigError: The config has an unknown plugin or setting.

    Examples:
        >>> rb.load("examples/maintenance.yaml", parameters={"weeks": 5}).parameters["weeks"]
        5
    """
    session = Session(config)
    model = read_file(path, session, parameters=parameters)
    for message in session.ledger.warnings:
        warnings.warn(message, stacklevel=2)
    return model


def read_file(path: FilePath, session: Session, needs: Collection[str] = (), parameters: Parameters = None) -> Any:
    """The model in a file, of whatever kind. `needs` limits the formats to those with these features."""
    overrides = {} if parameters is None else fields.mapping(parameters, "parameters")
    request = ReadRequest(os.fspath(path), read_bytes(path), session, partial(_read_other, session), overrides)
    with in_file(request.path):
        reader = _format_of(request, session.registry, needs)
        model = session.registry.call(reader, "riskbound_read", request)
        if not overrides or (isinstance(model, Model) and _has_taken(model, overrides)):
            return model
        if not isinstance(model, Model):
            raise unknown_parameter(next(iter(overrides)), ())
        return model.with_parameters(overrides)  # its format has left that undone


def read_decision_model(path: FilePath, session: Session, parameters: Parameters = None) -> Model:
    """As `read_file`, but a model of another kind is an InputError."""
    model = read_file(path, session, parameters=parameters)
    if not isinstance(model, Model):
        cause = "this command takes a decision model; `solve` and `report` take the others"
        raise InputError(cause, file=os.fspath(path))
    return model


def _has_taken(model: Model, overrides: Mapping[str, Any]) -> bool:
    own = model.parameters
    return all(name in own and own[name] == plain(value) for name, value in overrides.items())


def _read_other(session: Session, path: str, needs: Collection[str]) -> Any:
    return read_file(path, session, needs)


def _format_of(request: ReadRequest, registry: Registry, needs: Collection[str]) -> Entry:
    """A format that claims both the extension and the content; else the content; else the extension."""
    if is_policy_file(request.data):
        raise InputError("this is a saved policy, not a problem; use `riskbound query` or Policy.load")
    formats = [entry for entry in registry.supporting("format", needs) if not entry.unavailable]
    name = without_packing_suffix(request.path).lower()
    by_name = [entry for entry in formats if name.endswith(entry.info.extensions)]
    others = [entry for entry in formats if entry not in by_name]
    for entry in (*by_name, *others):
        if registry.call(entry, "riskbound_recognise", request):
            return entry
    if not by_name:
        extensions = {extension for entry in formats for extension in entry.info.extensions}
        known = listing(sorted(extensions), most=30)
        raise InputError(f"neither the name nor the content matches a known format ({known})")
    return by_name[-1]
