"""A linear Pyomo model as plain lists, which another process can read at once."""

import math
from collections.abc import Callable
from typing import Any

import pyomo.environ as pyo
from pyomo.repn import generate_standard_repn


def as_matrix(model: Any, variables: list[Any], checkpoint: Callable[[], None]) -> dict[str, Any]:
    """Costs, bounds and values by variable, and the constraints as a sparse matrix by rows."""
    column_of = {id(variable): column for column, variable in enumerate(variables)}
    cost = [0.0] * len(variables)
    (objective,) = model.component_data_objects(pyo.Objective, active=True)
    terms = generate_standard_repn(objective.expr)
    for variable, coefficient in zip(terms.linear_vars, terms.linear_coefs, strict=True):
        cost[column_of[id(variable)]] = coefficient

    row_start, row_lower, row_upper = [0], [], []
    column: list[int] = []
    value: list[float] = []
    for constraint in model.component_data_objects(pyo.Constraint, active=True):
        checkpoint()
        lower, body, upper = constraint.to_bounded_expression(evaluate_bounds=True)
        row = generate_standard_repn(body, quadratic=False)
        column += [column_of[id(variable)] for variable in row.linear_vars]
        value += row.linear_coefs
        row_start.append(len(column))
        row_lower.append(-math.inf if lower is None else lower - row.constant)
        row_upper.append(math.inf if upper is None else upper - row.constant)

    bounds = [variable.bounds for variable in variables]
    return {
        "cost": cost,
        "lower": [-math.inf if lower is None else lower for lower, _ in bounds],
        "upper": [math.inf if upper is None else upper for _, upper in bounds],
        "integer": [variable.is_integer() for variable in variables],
        "start": [variable.value for variable in variables],
        "row_start": row_start,
        "row_lower": row_lower,
        "row_upper": row_upper,
        "column": column,
        "value": value,
    }
