"""A test kit for plugin authors: random small cases, with exhaustive answers that share no code with the solver.

`kit` picks the checks for a plugin's kind. `conditions`, `cases` and `tables` make decision models, and `exhaustive`
answers them. `decisions` checks a solve of one, with `assignments`, `policies` and `bids`. `formats` checks a reader
on the files that `damage` makes. Each other module holds the cases, the answers and the checks of one kind of plugin.
"""

from riskbound.testing.kit import check_plugin

__all__ = ["check_plugin"]
