title: "Regression check: WSPN on Poisson and Huber regression, and under bounds"
problem: {type: poisson, l1: lambda_max / 50, intercept: true}
datasets:
  - {name: digits, normalize: max}
  - {generate: {kind: counts, samples: 500, features: 3000, density: 0.02}, label: generated sparse counts}
solvers: [wspn]
variants:
  - {label: Poisson}
  - {label: Huber, problem: {type: huber, delta: 1}}
  - {label: bounded lasso, problem: {type: least-squares, lower: 0, upper: 1}}
stop: {metric: gap, tolerances: [1e-4, 1e-9]}
