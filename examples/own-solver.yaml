title: A solver of one's own
problem: {type: logistic, l1: 1e-2}
datasets:
  - {name: digits, classes: [4, 9], normalize: max}
solvers:
  - {name: my_solver.py:HeavyBall, momentum: [0.5, 0.9]}
  - fista
stop: {metric: gap, tolerances: [1e-4, 1e-8]}
