"""The state layer: whether sets of overlapping episodes can hold, alone or chained by constant ones.

A formula on one variable narrows its values, and alldifferent is matching. Only what is left, with the variables
that it reads, goes to the SAT backend, so a thousand variables cost nothing where few are constrained.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from riskbound.plugin import (
    TRUE,
    BoundEpisodes,
    Builder,
    Context,
    Distinct,
    Formula,
    Lookup,
    Member,
    Not,
    holds,
    indices_in,
    mask_of,
    top_conjuncts,
    variables_of,
)
from riskbound_plugins.common.sat.encoding import SatEncoding
from riskbound_plugins.common.sat.interface import SatBackend
from riskbound_plugins.engines.episodic.matching import match

Stage = frozenset[int]  # episodes that overlap
Component = tuple[Stage, ...]
Values = dict[str, int]  # for the variables that matter; any value will do for the others


@dataclass
class _Demands:
    masks: dict[str, int] = field(default_factory=dict)
    groups: list[Distinct] = field(default_factory=list)
    formulas: list[Formula] = field(default_factory=list)


class _Group:
    """An alldifferent over plain variables, whose values are numbered alike."""

    def __init__(self, terms: Sequence[Lookup]) -> None:
        distinct = {id(term.numbers): term.numbers for term in terms}
        shared = {key: tuple(numbers) for key, numbers in distinct.items()} if len(set(distinct.values())) > 1 else {}
        codes = {number: code for code, number in enumerate(dict.fromkeys(k for each in shared.values() for k in each))}
        # None where every variable has the same domain, so that a value's index is its code.
        self.codes = {term.variable: [codes[k] for k in term.numbers] if shared else None for term in terms}
        self.scarce = [term.variable for term in terms if len(term.numbers) < len(terms)]

    def coded(self, name: str, mask: int) -> int:
        codes = self.codes[name]
        return mask if codes is None else sum(1 << codes[index] for index in indices_in(mask))

    def index(self, name: str, bit: int) -> int:
        codes = self.codes[name]
        return bit.bit_length() - 1 if codes is None else codes.index(bit.bit_length() - 1)


class States:
    def __init__(self, bound: BoundEpisodes, context: Context) -> None:
        self.bound, self.context = bound, context
        self.full = {name: (1 << size) - 1 for name, size in bound.problem.sizes.items()}
        self.groups: dict[Distinct, _Group] = {}
        self.demands = [self._classify(episode.formula) for episode in bound.episodes]
        # A constant episode ties stages together only through the variables that it leaves a choice.
        self.ties = [
            tuple(name for name in episode.constant if demands.masks.get(name, self.full[name]).bit_count() > 1)
            for episode, demands in zip(bound.episodes, self.demands, strict=True)
        ]
        self._known: dict[Component, list[Values] | None] = {}
        self._backend: SatBackend | None = None

    def _classify(self, formula: Formula) -> _Demands:
        demands = _Demands()
        for part in top_conjuncts(formula):
            names = variables_of(part)
            plain = [term for term in part.terms if isinstance(term, Lookup)] if isinstance(part, Distinct) else []
            if len(names) == 1:
                demands.masks[names[0]] = demands.masks.get(names[0], -1) & self._mask(part, names[0])
            elif isinstance(part, Distinct) and len(plain) == len(part.terms) == len(names):
                self.groups[part] = self.groups.get(part) or _Group(plain)
                demands.groups.append(part)
            elif part is not TRUE:
                demands.formulas.append(part)
        return demands

    def _mask(self, formula: Formula, name: str) -> int:
        if isinstance(formula, Member):
            return formula.mask
        if isinstance(formula, Not):
            return self.full[name] & ~self._mask(formula.operand, name)
        return mask_of(holds(formula, {name: index}) for index in range(self.full[name].bit_length()))

    def components(self, stages: Iterable[Stage]) -> list[Component]:
        """Runs of consecutive stages that constant episodes tie together."""
        runs: list[list[Stage]] = []
        for stage in stages:
            if not (runs and any(self.ties[episode] for episode in runs[-1][-1] & stage)):
                runs.append([])
            runs[-1].append(stage)
        return [*map(tuple, runs)]

    def solve(self, component: Component) -> list[Values] | None:
        """Values for each stage, which `completed` extends to all variables."""
        if component not in self._known:
            self._known[component] = self._solve(component)
        return self._known[component]

    def core(self, component: Component) -> Component:
        """A minimal part of an unsatisfiable component that is still so."""
        stages = list(component)
        for place in range(len(stages)):
            for gone in (stages[place], *({episode} for episode in sorted(stages[place]))):
                trial = [*stages[:place], stages[place] - gone, *stages[place + 1 :]]
                if trial != stages and self.solve(tuple(filter(None, trial))) is None:
                    stages = trial
        return tuple(filter(None, stages))

    def _joined(self, stage: Stage) -> _Demands:
        joined = _Demands()
        for demands in map(self.demands.__getitem__, sorted(stage)):
            for name, mask in demands.masks.items():
                joined.masks[name] = joined.masks.get(name, mask) & mask
            joined.groups += [group for group in demands.groups if group not in joined.groups]
            joined.formulas += demands.formulas
        return joined

    def _short_of_values(self, demands: _Demands, values: Values) -> tuple[_Group, list[str], int] | None:
        """Variables of an alldifferent that have too few values between them, and those values."""
        for group in map(self.groups.__getitem__, demands.groups):
            tight = (name for name in dict.fromkeys([*values, *demands.masks, *group.scarce]) if name in group.codes)
            masks = {name: group.coded(name, self._allowed(name, demands, values)) for name in tight}
            if isinstance(found := match(masks), list):
                union = 0
                for name in found:
                    union |= masks[name]
                return group, found, union
        return None

    def _allowed(self, name: str, demands: _Demands, values: Values) -> int:
        return 1 << values[name] if name in values else demands.masks.get(name, self.full[name])

    def _solve(self, component: Component) -> list[Values] | None:
        joined = [self._joined(stage) for stage in component]
        if any(not all(demands.masks.values()) or self._short_of_values(demands, {}) for demands in joined):
            return None
        searched = [self._searched(place, component, demands) for place, demands in enumerate(joined)]
        if not any(searched) and not any(demands.formulas for demands in joined):
            return [{} for _ in component]
        self._backend = self._backend or self.context.backend("sat", ["assumptions"])
        solver = self._backend.solver()
        encoding = SatEncoding({}, solver.add_clause)
        gates = [self._encode(encoding, names, demands) for names, demands in zip(searched, joined, strict=True)]
        last_seen: dict[int, int] = {}
        for place, stage in enumerate(component):
            for episode in stage:
                for name in self.ties[episode] if episode in last_seen else ():
                    for before, now in zip(gates[last_seen[episode]][name], gates[place][name], strict=True):
                        solver.add_clause([-before, now])
                last_seen[episode] = place
        while solver.solve():
            true = set(solver.get_model())
            found = [
                {name: next(k for k, g in enumerate(each) if g in true) for name, each in own.items()} for own in gates
            ]
            shortages = [
                (own, self._short_of_values(demands, values))
                for own, demands, values in zip(gates, joined, found, strict=True)
            ]
            if not any(shortage for _, shortage in shortages):
                return found
            for own, (group, names, union) in ((own, shortage) for own, shortage in shortages if shortage):
                escapes = (
                    g
                    for name in names
                    for k, g in enumerate(own.get(name, ()))
                    if not group.coded(name, 1 << k) & union
                )
                solver.add_clause([encoding.gates.false.literal, *escapes])
        return None

    def _searched(self, place: int, component: Component, demands: _Demands) -> list[str]:
        """The variables that matching alone cannot settle."""
        names = dict.fromkeys(variables_of(*demands.formulas))
        for episode in sorted(component[place]):
            if self.ties[episode] and sum(episode in stage for stage in component) > 1:
                names.update(dict.fromkeys(self.ties[episode]))
        seen: set[str] = set()
        for group in demands.groups if len(demands.groups) > 1 else ():
            names.update(dict.fromkeys(name for name in self.groups[group].codes if name in seen))
            seen.update(self.groups[group].codes)
        return list(names)

    def _encode(self, encoding: SatEncoding, names: list[str], demands: _Demands) -> dict[str, list[int]]:
        """One stage's own copy of the variables, and its formulas."""
        gates = encoding.gates
        for name in names:
            allowed = indices_in(self._allowed(name, demands, {}))
            chosen = dict(zip(allowed, encoding.one_of(len(allowed)), strict=True))
            gates.values[name] = [chosen.get(index, gates.false) for index in range(self.full[name].bit_length())]
        encoding.builder = Builder(gates, {name: self.full[name].bit_length() for name in names})
        encoding.require(demands.formulas)
        return {name: [gate.literal for gate in gates.values[name]] for name in names}

    def completed(self, stage: Stage, values: Values) -> Values:
        demands = self._joined(stage)
        masks = self.full | demands.masks | {name: 1 << index for name, index in values.items()}
        result = {name: (mask & -mask).bit_length() - 1 for name, mask in masks.items()}
        for group in map(self.groups.__getitem__, demands.groups):
            coded = {name: group.coded(name, masks[name]) for name in group.codes}
            bits = match(dict(sorted(coded.items(), key=lambda entry: entry[1].bit_count())))
            assert isinstance(bits, dict)
            result.update({name: group.index(name, bit) for name, bit in bits.items()})
        return result
