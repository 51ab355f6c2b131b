problem: {type: logistic, l1: 1e-2}
datasets:
  - {name: digits, classes: [4, 9], normalize: max}
solvers:
  - {name: function, call: benchmark.py:fit, label: mysolver}
stop: {metric: gap, tolerances: [1e-4, 1e-8]}
# With these two, `pnbench check` can tell the effects of rounding from a regression.
perturb: true
repetitions: 12
