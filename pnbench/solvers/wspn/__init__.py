"""The working-set proximal Newton method, which docs/wspn.md describes.

`solver` chooses the parts for a problem, and `loop` runs them: a penalty on the strong set from
`screening`, and a step. `step` is the one for separable penalties, built from `hessian`,
`subproblem` and `line_search`, and `structured` has the one for groups and total variation.
`cost_model` decides between alternatives. `normal_equations` is a shortcut for least squares on few
columns, `covariance` solves covariance selection, and `stages` decides the use of a given start.
"""
