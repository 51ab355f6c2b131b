"""The working-set proximal Newton method, which docs/wspn.md describes.

`solver` chooses a method for the problem. For a linear model with an l1 penalty, the steps are
`outer_iteration`, `screening`, `hessian`, `subproblem` and `line_search`. `cost_model` decides
between their alternatives, `normal_equations` is a shortcut for least squares on few columns, and
`penalty` holds all that they know of the penalty. `structured` has the method for groups and total
variation, `covariance` that for covariance selection, and `stages` the use of a given start.
"""
