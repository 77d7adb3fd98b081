"""Eliminates a block of decisions, for the greatest success and then the least cost.

A step's table holds the variables of earlier blocks that its decisions depend on, and in a long block those can be
all of them. But few of their combinations may differ in what they leave of the block. So the earlier variables are
replaced by one function of them, whose value is the class of combinations that act alike. Step by step this builds
a decision diagram in the order of elimination.
"""

from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np

from riskbound.base.tolerance import TIE
from riskbound.logic.arrays import Array
from riskbound.problem.buckets.network import TableNetwork
from riskbound.problem.tables.dense import Dense, Scope, add, multiply, scope_of, substitute
from riskbound.problem.tables.orders import Order, entries_over
from riskbound.problem.tables.summing import Pool, Workshop, functions_under, order_for, placeholder

_FEW_DECISIONS = 3  # these go in the reverse order of play, which leaves a rule for each
_DENSE_WORK = 2**18  # classes are tried on blocks that are more work than this, and far more than with them
_GAIN_OF_CLASSES = 1000
_GUESSED_CLASSES = 16


class Prospect(NamedTuple):
    """A factor of success and a term of the cost, over one scope. Either may be missing."""

    scope: Scope
    success: Dense | None
    cost: Dense | None


class Chosen(NamedTuple):
    """What is left of a block. `rules` holds each decision's best value, where that reads only what comes before it."""

    successes: list[Dense]
    costs: list[Dense]
    rules: dict[int, Dense]


def choose(
    network: TableNetwork,
    block: Collection[int],
    successes: Sequence[Dense],
    costs: Sequence[Dense],
    workshop: Workshop,
) -> Chosen:
    """The best of the block. Its cost means nothing where success is impossible. The network may gain functions."""
    prospects = [Prospect(table.scope, table, None) for table in successes]
    prospects += [Prospect(table.scope, None, table) for table in costs]
    scopes = [prospect.scope for prospect in prospects]
    functions = functions_under(scopes, network.functions, block)
    variables, by_classes = _plan(scopes, block, network)
    decisions = [variable for variable in variables if variable not in functions]
    leaves_rules = not by_classes and decisions == sorted(decisions, reverse=True)
    pool, rules = Pool(prospects), {}
    for variable in variables:
        bucket = pool.take(variable)
        if variable in functions:
            for prospect in bucket:
                pool.put(_undone(prospect, variable, network, workshop))
        elif bucket:
            best, rule = _best(bucket, variable, network.sizes, workshop)
            if leaves_rules:
                rules[variable] = rule
            for prospect in _in_classes(best, block, network, workshop) if by_classes else [best]:
                pool.put(prospect)
    left = pool.rest()
    return Chosen([each.success for each in left if each.success], [each.cost for each in left if each.cost], rules)


def _plan(scopes: Sequence[Scope], block: Collection[int], network: TableNetwork) -> tuple[list[int], bool]:
    """The order, and whether to replace earlier variables by classes."""
    functions = functions_under(scopes, network.functions, block)
    decisions = {each for each in scope_of([*map(placeholder, scopes), *functions.values()]) if each in block}
    decisions -= functions.keys()
    if len(decisions) <= _FEW_DECISIONS and not functions:
        return sorted(decisions, reverse=True), False
    dense = order_for(scopes, network.sizes, block, functions)
    if dense.work <= _DENSE_WORK:
        return dense.variables, False
    inner = _within_block(scopes, block, network)
    if dense.work > _GAIN_OF_CLASSES * inner.work * _GUESSED_CLASSES:
        return inner.variables, True
    return dense.variables, False


def _within_block(scopes: Sequence[Scope], block: Collection[int], network: TableNetwork) -> Order:
    def inner(scope: Scope) -> Scope:
        return tuple(variable for variable in scope if variable in block)

    functions = functions_under(scopes, network.functions, block)
    trimmed = {variable: placeholder(inner(function.scope)) for variable, function in functions.items()}
    return order_for(map(inner, scopes), network.sizes, block, trimmed)


def _undone(prospect: Prospect, variable: int, network: TableNetwork, workshop: Workshop) -> Prospect:
    """The prospect over the inputs of a function."""
    function = network.functions[variable]
    scope = tuple(sorted({*prospect.scope, *function.scope} - {variable}))
    workshop.make_room(entries_over(scope, network.sizes))
    if workshop.rehearsal:
        return _rehearsed([prospect], scope)
    success, cost = (table and substitute(table, variable, function) for table in prospect[1:])
    return Prospect(scope, success, cost)


def _rehearsed(bucket: Sequence[Prospect], scope: Scope) -> Prospect:
    success = placeholder(scope) if any(prospect.success for prospect in bucket) else None
    return Prospect(scope, success, placeholder(scope) if any(prospect.cost for prospect in bucket) else None)


def _best(
    bucket: Sequence[Prospect], decision: int, sizes: Sequence[int], workshop: Workshop
) -> tuple[Prospect, Dense]:
    """The bucket at the decision's best value, and that value. The first of equals is best."""
    whole = tuple(sorted({variable for prospect in bucket for variable in prospect.scope}))
    scope = tuple(variable for variable in whole if variable != decision)
    workshop.make_room(entries_over(whole, sizes))
    if workshop.rehearsal:
        return _rehearsed(bucket, scope), placeholder(scope)
    successes = [prospect.success for prospect in bucket if prospect.success]
    costs = [prospect.cost for prospect in bucket if prospect.cost]
    success = _by_option(multiply(successes), whole, decision, sizes) if successes else None
    cost = _by_option(add(costs), whole, decision, sizes) if costs else None
    greatest, least, rule = best_options(success, cost)
    shape = [sizes[variable] for variable in scope]
    tables = (None if values is None else Dense(scope, values.reshape(shape)) for values in (greatest, least))
    return Prospect(scope, *tables), Dense(scope, rule.reshape(shape))


def _by_option(table: Dense, scope: Scope, decision: int, sizes: Sequence[int]) -> Array:
    """The table over the whole scope, as three axes with the decision's in the middle."""
    values = np.broadcast_to(table.spread(scope), [sizes[variable] for variable in scope])
    before = int(entries_over(scope[: scope.index(decision)], sizes))
    return values.reshape(before, sizes[decision], -1)


def best_options(success: Array | None, cost: Array | None) -> tuple[Array | None, Array | None, Array]:
    """Along the second axis: the greatest success, the least cost among its ties, and the first option with both."""
    greatest = least = None
    if success is not None:
        greatest = success.max(axis=1)
        is_best = success >= np.expand_dims(greatest * (1 - TIE), 1)
    if cost is not None:
        cost = cost if success is None else np.where(is_best, cost, np.inf)
        least = cost.min(axis=1)
        is_best = cost <= np.expand_dims(least + TIE * abs(least), 1)
    options = is_best.shape[1]
    if options > is_best.size // options:
        return greatest, least, is_best.argmax(axis=1)
    rule = np.zeros(is_best[:, 0].shape, np.min_scalar_type(options - 1))  # argmax is slow along a short axis
    for option in reversed(range(options)):
        np.copyto(rule, option, where=is_best[:, option], casting="unsafe")
    return greatest, least, rule


def _in_classes(
    prospect: Prospect, block: Collection[int], network: TableNetwork, workshop: Workshop
) -> list[Prospect]:
    """The prospect as one over its block's variables and a class, and one that scales and shifts that."""
    inner = [variable for variable in prospect.scope if variable in block]
    outer = tuple(variable for variable in prospect.scope if variable not in block)
    if not inner or len(outer) < 2:
        return [prospect]
    if workshop.rehearsal:
        count = int(min(entries_over(outer, network.sizes), _GUESSED_CLASSES))
        classes = network.add_function(count, placeholder(outer))
        return [_rehearsed([prospect], (*inner, classes)), _rehearsed([prospect], outer)]
    success, cost = (table and _as_rows(table, outer) for table in prospect[1:])
    rows, scale, shift = _normalised(success, cost)
    distinct, numbers = np.unique(rows, axis=0, return_inverse=True)
    outer_shape = [network.sizes[variable] for variable in outer]
    classes = network.add_function(len(distinct), Dense.of(outer, numbers.reshape(outer_shape), np.int32))
    shape = [len(distinct), *(network.sizes[variable] for variable in inner)]
    halves = iter(np.split(distinct, 1 + (success is not None and cost is not None), axis=1))
    within = [table and Dense.of([classes, *inner], next(halves).reshape(shape)) for table in prospect[1:]]
    around = [None if values is None else Dense(outer, values.reshape(outer_shape)) for values in (scale, shift)]
    return [Prospect(scope_of(filter(None, within)), *within), Prospect(outer, *around)]


def _as_rows(table: Dense, outer: Scope) -> Array:
    """A row for each combination of the outer variables."""
    axes = [table.scope.index(variable) for variable in outer]
    moved = np.moveaxis(table.values, axes, range(len(axes)))
    return moved.reshape(int(np.prod(moved.shape[: len(axes)])), -1)


def _normalised(success: Array | None, cost: Array | None) -> tuple[Array, Array | None, Array | None]:
    """Rows whose greatest success is 1 and whose least cost is 0, side by side; and what was taken out of each."""
    parts, scale, shift = [], None, None
    if success is not None:
        scale = success.max(axis=1)
        parts.append(success / np.where(scale > 0, scale, 1)[:, None])
    if cost is not None:
        possible = np.ones(cost.shape, bool) if success is None else success > 0
        shift = np.where(possible.any(axis=1), np.where(possible, cost, np.inf).min(axis=1), 0)
        parts.append(np.where(possible, cost - shift[:, None], 0))
    return np.hstack(parts), scale, shift
