title: A gate for CI, to be given your solver with --solver
problem: {type: logistic, l1: lambda_max / 100}
datasets:
  - {name: digits, classes: [4, 9], normalize: max}
solvers: [fista]
stop: {metric: gap, tolerances: [1e-4, 1e-8]}
# Rounding alone can change the counts of an accelerated method by half. These repetitions differ
# in the last digits of the weight, so `pnbench check` can tell that scatter from a regression.
perturb: true
repetitions: 12
figures: []
