"""What the engines that work on dense tables share."""

from collections.abc import Mapping

from riskbound.plugin import Context, Factor, Formula, Problem, truth_table, variables_of


def truth_factor(formula: Formula, sizes: Mapping[str, int]) -> Factor:
    """The formula's truth over the variables that it reads."""
    scope = tuple(variables_of(formula))
    return Factor(scope, truth_table(formula, scope, sizes))


def with_listed_conflicts(problem: Problem, context: Context) -> Problem:
    """The problem with no conditions or links, and a small rule for each temporal conflict, which a table can hold."""
    lister = context.candidates("temporal", ["conflicts"])[0]
    listed: Problem = context.run("temporal", problem.without_conditionals(), lister)
    return listed
