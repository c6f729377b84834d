"""The algebra of integro-differential operators in x, and boundary problems written with it.

>>> from exactpde.operators import D, BoundaryProblem, evaluation, integral
>>> integral() * integral()
x*A - A*x
>>> BoundaryProblem(D**2, [evaluation(0), evaluation(1)]).green()
x*A - A*x - x*E[1]*A + x*E[1]*A*x
"""

from exactpde.operators.algebra import D, Operator, evaluation, function, integral
from exactpde.operators.problems import BoundaryProblem

__all__ = ["BoundaryProblem", "D", "Operator", "evaluation", "function", "integral"]
