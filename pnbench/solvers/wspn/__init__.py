"""The working-set proximal Newton method, which docs/wspn.md describes.

Its steps, in order, are `outer_iteration`, `screening`, `hessian`, `subproblem` and `line_search`.
`cost_model` decides between their alternatives, and `normal_equations` is a shortcut for least
squares on few columns. `penalty` holds all that they know of the penalty.
"""
