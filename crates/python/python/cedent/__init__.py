"""cedent finds the best reinsurance contract, and says how sure that is.

>>> import cedent
>>> best = cedent.solve(
...     claims=cedent.claims.Lognormal(mu=14, sigma=0.7),
...     premium=cedent.premiums.ExpectedValue(0.4),
...     criterion=cedent.criteria.ValueAtRisk(0.995),
... )
>>> print(best.contract)
6.489m excess of 809,200

`solve`, `evaluate`, `compare`, `sweep`, `frontier`, `simulate`, `fit` and `report` ask the
questions. The modules `claims`, `frequencies`, `premiums`, `criteria`, `contracts` and others have
a class for each kind. `principle`, `criterion`, `distortion`, `variance_loading`, `harm` and
`utility` make a kind of your own function, and `check` tests it. `cover` makes a cover of one.
"""

from cedent._categories import *  # noqa: F403
from cedent._check import Finding as Finding
from cedent._check import Findings as Findings
from cedent._check import check as check
from cedent._commands import ask as ask
from cedent._commands import compare as compare
from cedent._commands import evaluate as evaluate
from cedent._commands import fit as fit
from cedent._commands import frontier as frontier
from cedent._commands import kinds as kinds
from cedent._commands import report as report
from cedent._commands import schema as schema
from cedent._commands import simulate as simulate
from cedent._commands import solve as solve
from cedent._commands import sweep as sweep
from cedent._contract import Contract as Contract
from cedent._errors import CedentError as CedentError
from cedent._errors import CedentWarning as CedentWarning
from cedent._errors import InvalidInput as InvalidInput
from cedent._errors import NoSolution as NoSolution
from cedent._errors import NotCovered as NotCovered
from cedent._errors import NotReached as NotReached
from cedent._errors import OutputError as OutputError
from cedent._errors import PlugInError as PlugInError
from cedent._errors import Stopped as Stopped
from cedent._kind import Kind as Kind
from cedent._law import Law as Law
from cedent._law import law as law
from cedent._law import total as total
from cedent._native import VERSION as _VERSION
from cedent._own_covers import Losses as Losses
from cedent._own_covers import cover as cover
from cedent._parts import Position as Position
from cedent._plug_ins import PlugIn as PlugIn
from cedent._plug_ins import criterion as criterion
from cedent._plug_ins import distortion as distortion
from cedent._plug_ins import harm as harm
from cedent._plug_ins import principle as principle
from cedent._plug_ins import utility as utility
from cedent._plug_ins import variance_loading as variance_loading
from cedent._problem import Problem as Problem
from cedent._problem import example as example
from cedent._result import Result as Result
from cedent._results import Comparison as Comparison
from cedent._results import Evaluation as Evaluation
from cedent._results import Fits as Fits
from cedent._results import Frontier as Frontier
from cedent._results import Simulation as Simulation
from cedent._results import Solution as Solution
from cedent._results import Sweep as Sweep

__version__ = _VERSION
