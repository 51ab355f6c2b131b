title: A program of one's own
problem: {type: logistic, l1: 5e-2}
datasets:
  - {name: digits, classes: [4, 9], normalize: max}
solvers:
  - {name: program, command: [python3, own_program.py], step: [1, 2]}
  - fista
stop: {metric: gap, tolerances: [1e-2, 1e-4]}
