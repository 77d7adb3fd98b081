"""Settings from a mapping, a TOML file or a named config, as flat keys such as `compilation`."""

import math
import os
from collections.abc import Mapping
from typing import Any

from riskbound.base.disk import FilePath, decode, read_bytes
from riskbound.base.errors import ConfigError, InputError, brief, in_file, suggestion
from riskbound.framework.hooks import BACKEND_KINDS, HOOK_KINDS, PREPARATIONS, STAGES, Setting
from riskbound.framework.registry import AUTO, Registry

ConfigSource = Mapping[str, Any] | FilePath | None
NONE = "none"
CHOICES = ("engine", *PREPARATIONS, *STAGES, "bounding", *BACKEND_KINDS)
NAMED = {
    "thesis": {
        "engine": "policy",
        "conditional": "activity-variables",
        "temporal": "apsp",
        "probabilistic": "wmc",
        "compilation": "bdd",
    }
}


def read_config(source: ConfigSource) -> dict[str, Any]:
    """The source's flat keys, not yet checked. In a file with a `tool` table they are under [tool.riskbound]."""
    if source is None or isinstance(source, Mapping):
        return _flat(source or {})
    if isinstance(source, str) and source in NAMED:
        return dict(NAMED[source])
    table = read_toml(source)
    if "tool" in table:
        table = table["tool"].get("riskbound", {})
    return _flat(table)


def discover_config() -> str | None:
    """riskbound.toml in the working directory, else a pyproject.toml there with [tool.riskbound]."""
    if os.path.isfile("riskbound.toml"):
        return "riskbound.toml"
    if os.path.isfile("pyproject.toml") and b"tool.riskbound" in read_bytes("pyproject.toml"):
        return "pyproject.toml"
    return None


def check_config(config: Mapping[str, Any], registry: Registry) -> dict[str, Any]:
    """The config with every key known, every name installed and every setting of its type."""
    checked = {}
    for key, value in config.items():
        if key in CHOICES:
            is_word = value == AUTO or (key, value) == ("bounding", NONE)
            checked[key] = value if is_word else registry.named(key, str(value)).name
            continue
        settings = all_settings(registry)
        if key not in settings:
            raise ConfigError(f"unknown setting {brief(key)}{suggestion(key, [*CHOICES, *settings])}")
        checked[key] = _typed(key, value, settings[key])
    return checked


def all_settings(registry: Registry) -> dict[str, Setting]:
    """The settings of every installed plugin, by their keys. It imports them all."""
    settings = {}
    for kind in (*HOOK_KINDS, *BACKEND_KINDS):
        for entry in registry.entries(kind):
            for name, setting in entry.info.settings.items():
                settings[f"{entry.name}.{name}"] = setting
    return settings


def _typed(key: str, value: Any, setting: Setting) -> Any:
    """The value in the type of the setting's default. It goes through text, as one from the command line does."""
    kind = type(setting.default)
    text = str(value).lower() if kind is bool else str(value)
    choices = ("true", "false") if kind is bool else setting.choices
    if choices and text not in choices:
        raise ConfigError(f"{key} cannot be {brief(value)}{suggestion(text, choices)}")
    if kind is bool:
        return text == "true"
    try:
        typed = kind(text)
    except ValueError:
        typed = math.nan
    if isinstance(typed, float) and not math.isfinite(typed):
        wanted = "an integer" if kind is int else "a number"
        raise ConfigError(f"{key} takes {wanted}, not {brief(value)}")
    return typed


def read_toml(path: FilePath) -> dict[str, Any]:
    """The file's top table, or an InputError that names the file."""
    import tomllib

    try:
        with in_file(path):
            return tomllib.loads(decode(read_bytes(path)))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(f"not valid TOML: {error}", file=os.fspath(path)) from None


def _flat(table: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    flat = {}
    for key, value in table.items():
        if isinstance(value, Mapping):
            flat.update(_flat(value, f"{prefix}{key}."))
        else:
            flat[f"{prefix}{key}"] = value
    return flat
