"""Short ways to state ODE problems on pieces, and to compare their answers with numbers."""

import mpmath

import exactpde


def solve(equations, conditions="", *, functions="u", constants="", symbols="", **keys):
    """Equations and conditions are separated by semicolons, and names by spaces."""
    unknowns = dict.fromkeys(functions.split(), "scalar")
    unknowns |= dict.fromkeys(constants.split(), "constant")
    parameters = dict.fromkeys(symbols.split(), "symbol") | keys.pop("parameters", {})
    listed = conditions.split(";") if conditions else []
    return exactpde.solve(
        *equations.split(";"), conditions=listed, unknowns=unknowns, parameters=parameters, **keys
    )


def value(expression, point, **parameters):
    """By SymPy, so that the product's own evaluation is not relied on."""
    formula, given = expression.to_sympy(), {"x": point, **parameters}
    numbers = {name: given[name.name] for name in formula.free_symbols}
    return mpmath.mpmathify(formula.subs(numbers).evalf(25))


def is_near(found, expected, tolerance=1e-12):
    return abs(found - expected) <= tolerance * (1 + abs(expected))
