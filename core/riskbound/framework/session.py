"""One solve's config, and the plugins that it chooses and runs. They see it only as a Context."""

from collections.abc import Callable, Collection, Iterable
from functools import partial
from typing import Any, TypeVar

from riskbound.base.errors import ConfigError, UnsupportedError
from riskbound.framework.auction import Offer, award
from riskbound.framework.config import ConfigSource, all_settings, check_config, read_config
from riskbound.framework.hooks import StageRequest
from riskbound.framework.registry import AUTO, Entry
from riskbound.framework.reporter import Limits, Observer
from riskbound.framework.supervisor import Supervisor
from riskbound.problem.problem import Problem

__all__ = ["Limits", "Observer", "Session"]
T = TypeVar("T")


class Session(Supervisor):
    """Each solve has its own, so solves in threads share nothing."""

    def __init__(self, config: ConfigSource = None, observers: Iterable[Observer] = ()) -> None:
        super().__init__(observers)
        self._config = check_config(read_config(config), self.registry)

    # What the coordinator and the commands ask

    def fresh(self) -> "Session":
        """A session with the same config, for a solve whose warnings and bounds are nobody's concern."""
        return Session(self._config)

    def prefer(self, kind: str, feature: str) -> None:
        """Configure a plugin that has the feature, unless the config names one that has."""
        able = self.candidates(kind, [feature])
        if self.choice(kind) not in able:
            self._config[kind] = able[0]

    def set_wherever_known(self, setting: str, value: Any) -> None:
        """Set the setting of this name for each plugin that has one."""
        for key in all_settings(self.registry):
            if key.rpartition(".")[2] == setting:
                self._config[key] = value

    def is_set_anywhere(self, setting: str) -> bool:
        """Whether the config turns on a setting of this name, for any plugin."""
        return any(value for key, value in self._config.items() if key.rpartition(".")[2] == setting)

    def chosen(self, kind: str, needs: Collection[str] = ()) -> Entry:
        """The configured plugin, or else the preferred one, entered in the ledger."""
        entry = self.registry.choose(kind, self.choice(kind), needs)
        if self.choice(kind) == AUTO:
            preferred = self.registry.supporting(kind, needs)[0]
            if preferred is not entry:
                reason = preferred.unavailable
                self.warn(f"{kind}={preferred.name} is unavailable ({reason}); {entry.name} runs instead")
        self.ledger.plugins[kind] = entry.name
        return entry

    def contest(self, kind: str, name: str, needs: Collection[str], request: object, work: Callable[[str], T]) -> T:
        """What `work` gives for the named plugin or, under `auto`, for those that bid best on the request."""
        self.registry.choose(kind, name, needs)  # raises if none fits
        if name != AUTO:
            return work(name)
        fitting = self.registry.supporting(kind, needs)
        outcome = award(fitting, lambda entry: self.registry.call(entry, "riskbound_bid", request))
        for entry in outcome.missed:
            self.warn(f"{kind}={entry.name} is unavailable ({entry.unavailable}); the solve may be slower")
        heats = [outcome.runners]
        heats += [[offer] for offer in outcome.reserves]
        for heat in heats[:-1]:
            try:
                return self._run_heat(kind, heat, work)
            except UnsupportedError:
                continue
        return self._run_heat(kind, heats[-1], work)

    # What plugins ask

    def choice(self, kind: str) -> str:
        """The config's name for the kind, as `prefer` may have changed it."""
        return str(self._config.get(kind, AUTO))

    def setting(self, kind: str, plugin: str, name: str) -> Any:
        """The config's value for `PLUGIN.NAME`, or else the default that the plugin declares."""
        default = self.registry.named(kind, plugin).info.settings[name].default
        return self._config.get(f"{plugin}.{name}", default)

    def candidates(self, kind: str, needs: Collection[str]) -> list[str]:
        """The names of the plugins that fit and can run here, by priority. No bids are asked for."""
        return [entry.name for entry in self.registry.supporting(kind, needs) if not entry.unavailable]

    def run(self, stage: str, problem: Problem, plugin: str | None = None) -> Any:
        """Hold a contest for the stage, among the plugins that have the problem's features."""
        request = StageRequest(problem, self)
        work = partial(self._run_stage, stage, request)
        return self.contest(stage, plugin or self.choice(stage), problem.features, request, work)

    def backend(self, kind: str, needs: Collection[str] = ()) -> Any:
        """The chosen backend's own object. Backends go by priority, and do not bid."""
        return self.chosen(kind, needs).plugin

    def _run_heat(self, kind: str, offers: list[Offer], work: Callable[[str], T]) -> T:
        """Race the offers, and note why the winner was among them."""
        result = self.race({offer.entry.name: partial(self._run_offer, offer, work) for offer in offers})
        for entry, bid in offers:
            if bid and entry.name == self.ledger.plugins[kind]:
                rivals = "".join(f"; it beat {other.name} in a race" for other, _ in offers if other is not entry)
                self.ledger.reasons[kind] = f"{entry.name}: {bid.reason or 'it bid lowest'}{rivals}"
        return result

    def _run_offer(self, offer: Offer, work: Callable[[str], T]) -> T:
        if offer.bid and self._send and offer.entry.kind == "compilation":
            self._courtesy.hold_to(offer.bid, self.limits.deadline)
        return work(offer.entry.name)

    def _run_stage(self, stage: str, request: StageRequest, name: str) -> Any:
        self.ledger.plugins[stage] = name
        self.progress(f"{stage} ({name})")
        output = self.registry.call(self.registry.named(stage, name), f"riskbound_{stage}", request)
        if output is None:
            raise ConfigError(f"{stage}={name} returned nothing from the hook riskbound_{stage}")
        return output
