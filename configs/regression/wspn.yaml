title: "Regression check: WSPN, on data that take each of its paths"
problem: {type: logistic, l1: lambda_max / 50}
datasets:
  - {name: digits, classes: [4, 9], normalize: max}
  - {generate: {samples: 1000, features: 5000, density: 0.01}, label: generated sparse and wide}
  - {generate: {samples: 8000, features: 60, density: 0.15}, label: generated sparse and tall}
  - generate: {kind: regression, samples: 300, features: 1500}
    problem: {type: least-squares, l2: 1e-5}
solvers: [wspn]
# A path, also of one weight, goes through the calls `solve` and `solve_path` that a user makes.
variants:
  - {}
  - {label: whole call, problem: {path: 1}}
  - {label: path, problem: {path: 10}, stop: {tolerances: [1e-6]}}
stop: {metric: gap, tolerances: [1e-4, 1e-10]}
