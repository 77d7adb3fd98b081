"""Every solve imports the plugins' entry modules, so they must stay light."""

import subprocess
import sys

from riskbound.plugin import OBJECTIVES
from riskbound_plugins.formats import pomdp

IMPORT_THEM_ALL = """
import sys
from importlib.metadata import distribution

import riskbound.plugin

loaded_at_once = set(vars(riskbound.plugin))
for point in distribution("riskbound").entry_points:
    if point.group.startswith("riskbound."):
        point.load()
print(sorted(set(vars(riskbound.plugin)) - loaded_at_once), sorted({"networkx", "numpy"} & set(sys.modules)))
"""


def test_they_import_nothing_that_is_loaded_on_use():
    done = subprocess.run([sys.executable, "-c", IMPORT_THEM_ALL], capture_output=True, text=True, check=True)
    assert done.stdout.strip() == "[] []"


def test_the_pomdp_reader_offers_every_objective():
    assert pomdp.INFO.settings["objective"].choices == OBJECTIVES
