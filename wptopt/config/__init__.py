"""Designs and studies from YAML: units, variables, goals, and errors that point to a line."""

from wptopt.config.errors import ConfigError
from wptopt.config.evaluation import evaluate
from wptopt.config.goals import Constraint, Objective
from wptopt.config.loading import load, load_design
from wptopt.config.study import Study
from wptopt.config.variables import Variable

__all__ = ["ConfigError", "Constraint", "Objective", "Study", "Variable", "evaluate", "load", "load_design"]
