title: "Regression check: the IRPN paper's solvers"
problem: {type: logistic, l1: lambda_max / 50}
datasets:
  - {name: digits, classes: [4, 9], normalize: max}
  - {generate: {samples: 400, features: 1000, density: 0.02}, label: generated sparse}
  - generate: {kind: regression, samples: 200, features: 100}
    problem: {type: least-squares, l2: 1e-4}
solvers:
  - fista
  - {name: fista, backtracking: true}
  - sparsa
  - cgd
  - newglmnet
  - {name: irpn, rho: [0, 0.5, 1]}
stop: {metric: residual, tolerances: [1e-4, 1e-8]}
