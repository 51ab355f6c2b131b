title: "Regression check: the solvers of the LHAC and PNOPT papers"
problem: {type: logistic}
datasets:
  - {name: digits, classes: [4, 9], normalize: max, problem: {l1: lambda_max / 50}}
  - generate: {kind: covariance, samples: 30, features: 50}
    label: generated covariance
    problem: {type: covariance, l1: 0.3}
  - generate: {kind: mrf, samples: 300, features: 6}
    label: generated MRF
    problem: {type: mrf, group: 10, l2: 1}
solvers: [pnopt, {name: pnopt, hessian: [bfgs, exact], subproblem: sparsa}, at]
variants:
  - {}
  - {label: l1, only: [digits, generated covariance], solvers: [lhac, lhac-l]}
  - {label: logistic, only: digits, solvers: [liblinear]}
  - {label: covariance, only: generated covariance, solvers: [quic]}
stop: {metric: gap, tolerances: [1e-4, 1e-8]}
