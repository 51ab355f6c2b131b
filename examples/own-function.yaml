title: Plain functions as solvers
problem: {type: logistic, l1: 1e-2}
datasets:
  - {name: digits, classes: [4, 9], normalize: max}
solvers: [sparsa]
add_solvers:
  - {name: function, call: my_function.py:lbfgsb, memory: [5, 20]}
stop: {metric: gap, tolerances: [1e-4, 1e-8]}
