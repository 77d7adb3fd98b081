"""`check_plugin`: picks the checks for a plugin's kind, and runs them on each seed."""

import os
import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from riskbound.base.disk import FilePath
from riskbound.base.errors import ConfigError, UnsupportedError, suggestion
from riskbound.framework.hooks import STAGES
from riskbound.framework.registry import Registry
from riskbound.testing import (
    bounding,
    controllers,
    decisions,
    diagrams,
    episodes,
    executors,
    inference,
    preparations,
    sat,
)
from riskbound.testing.formats import FormatChecks, Samples
from riskbound.testing.policies import check_random_history
from riskbound.testing.subject import Subject

__all__ = ["check_plugin", "check_random_history"]

Check = Callable[[Subject, int], None]  # checks the subject on the case of one seed
_CHECKS: dict[str, Check] = {
    "engine": decisions.check_engine,
    "activities": preparations.check_activities,
    "distributions": preparations.check_distributions,
    **dict.fromkeys(STAGES, decisions.check_stage),
    "bounding": bounding.check_bounding,
    "review": decisions.check_bystander,
    "observer": decisions.check_bystander,
    "bdd": diagrams.check_bdd,
    "sat": sat.check_sat,
    "inference": inference.check_inference,
    "executor": executors.check_executor,
}
_CHECKS_OF_OTHER_MODELS: dict[str, Check] = {
    "episodic": episodes.check_episodic_engine,
    "planning": controllers.check_planning_engine,
}


def check_plugin(
    kind: str,
    name: str,
    *,
    seeds: Iterable[int] = range(50),
    config: Mapping[str, Any] | None = None,
    samples: Mapping[Any, Any] | Iterable[FilePath] = (),
) -> None:
    """Compare an installed plugin with exhaustive answers, in exact arithmetic. Call it from a test.

    Each seed makes a small random case with the features that the plugin declares. A plugin that declines some cases by
    `UnsupportedError` passes with a warning. What is checked depends on the plugin:

    - An engine or a stage: the status, probability, cost and assignment; the policy, played through every world; and
      that a bid is sane. For an engine also its schedule, and its fixed decision under `--observe none`.
    - A `ranking` engine: every solution comes once, cheapest first, with its earliest schedule.
    - An `episodic` engine: the verdict, schedule and trajectory, and `windows` and `clashing` if it gives them.
    - A `planning` engine: the verdict, the least memory, and that the controller meets the objective.
    - `bounding`: after each round, and at each `width` if it has that setting, the bounds enclose the best and the
      policy reaches their worse ends.
    - `activities`: the probability, against trying the activities in every order.
    - `distributions`: the probability is never above the true one, and a generous deadline is proven.
    - `review` and `observer`: solves stay right, and their results fit JSON.
    - `format`: recognising junk never raises, reading it raises only `InputError`, and riskbound's own files are left
      alone. Each sample is recognised, reads alike with a byte order mark, CRLF or UTF-16, and survives saving. Damaged
      copies are read or refused.
    - `bdd`: each operation against truth tables, and whole solves.
    - `sat`: verdicts and models. With `assumptions`, also cores, `maxsat` and whole solves.
    - `inference`: posteriors, and the probability of the evidence.
    - `executor`: each result once under its number, an empty list, and an error that surfaces.

    The cases have no contingent durations. They have auxiliary slots only if `config` names a stage that makes them, as
    `{"probabilistic": "wmc"}` does.

    Args:
        kind: The end of the entry point's group, such as "engine" or "format".
        name: The entry point's name.
        seeds: One for each case.
        config: More choices and settings, such as the plugin's own.
        samples: For a format, the paths of some good files, or a mapping from each path to the model that it holds.

    Raises:
        AssertionError: The plugin gave a wrong answer, raised an error, or declined every case. The message has the
            first such input.
        ConfigError: The kind or the plugin is unknown, the plugin is unavailable, or it is no format and has `samples`.

    Examples:
        >>> from riskbound.testing import check_plugin
        >>> check_plugin("temporal", "apsp", seeds=range(3))
        >>> check_plugin("format", "bif", seeds=range(3), samples=["examples/greenhouse.bif"])
    """
    kinds = [*_CHECKS, "format"]
    if kind not in kinds:
        raise ConfigError(f"the kit knows no kind {kind!r}{suggestion(kind, kinds)}")
    subject = Subject(Registry().choose(kind, name), config or {})
    files = _as_samples(samples)
    if kind == "format":
        _check_format(subject, files, list(seeds))
    elif files:
        raise ConfigError(f"only a format takes samples, and {subject} is none")
    else:
        all_seeds = list(seeds)
        for check in _checks_for(subject):
            _check_seeds(subject, check, all_seeds)


def _as_samples(samples: Mapping[Any, Any] | Iterable[FilePath]) -> Samples:
    if isinstance(samples, Mapping):
        return {Path(path): model for path, model in samples.items()}
    if isinstance(samples, str | os.PathLike):
        return {Path(samples): None}
    return dict.fromkeys(map(Path, samples))


def _checks_for(subject: Subject) -> list[Check]:
    """An engine is checked on each kind of model that it declares. Any other feature is one of decision models."""
    if subject.kind != "engine":
        return [_CHECKS[subject.kind]]
    checks = [check for feature, check in _CHECKS_OF_OTHER_MODELS.items() if feature in subject.features]
    if not checks or subject.features - _CHECKS_OF_OTHER_MODELS.keys():
        checks.append(_CHECKS["engine"])
    return checks


def _check_seeds(subject: Subject, check: Check, seeds: Sequence[int]) -> None:
    refusals = []
    for seed in seeds:
        try:
            check(subject, seed)
        except UnsupportedError as refusal:
            refusals.append(refusal)
        except Exception as error:
            raise _failure(f"{subject}, seed {seed}", error) from error
    if refusals and len(refusals) == len(seeds):
        raise _failure(f"{subject} declined every case", refusals[0]) from refusals[0]
    if refusals:
        warnings.warn(f"{subject} declined {len(refusals)} of {len(seeds)} cases: {refusals[0]}", stacklevel=3)


def _check_format(subject: Subject, samples: Samples, seeds: Sequence[int]) -> None:
    """A format declines a file by InputError alone, so here every other error is a failure."""
    checks = FormatChecks(subject, samples)
    steps: dict[str, Callable[[], None]] = {str(subject): checks.check_once}
    steps |= {f"{subject}, seed {seed}": partial(checks.check_seed, seed) for seed in seeds}
    for label, step in steps.items():
        try:
            step()
        except Exception as error:
            raise _failure(label, error) from error


def _failure(label: str, error: Exception) -> AssertionError:
    """One error that says where the check stood, what went wrong, and what the plugin had been given."""
    cause = str(error) if isinstance(error, AssertionError) else f"{type(error).__name__}: {error}"
    inputs = getattr(error, "__notes__", [])
    return AssertionError("\n".join([f"{label}: {cause}", *inputs]))
