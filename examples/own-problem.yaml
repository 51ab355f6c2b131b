title: A loss and a penalty of one's own
problem: {type: my_problem.py:robust_regression, l1: 1e-3, l2: 1e-4}
datasets:
  - generate: {kind: regression, samples: 500, features: 50}
solvers: [fista, sparsa, pnopt]
stop: {metric: gap, tolerances: [1e-4, 1e-8]}
