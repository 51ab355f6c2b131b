title: "Quickstart: l1 logistic regression on small data that need no download"
problem: {type: logistic, l1: lambda_max / 100}
datasets:
  - {name: breast-cancer, normalize: standardize}
  - {name: digits, classes: [4, 9], normalize: max}
  - {generate: {samples: 2000, features: 5000, density: 0.01}, label: generated sparse}
solvers:
  - {name: fista, label: FISTA}
  - {name: sparsa, label: SpaRSA}
  - {name: cgd, label: CGD}
  - {name: newglmnet, label: newGLMNET}
  - {name: irpn, label: IRPN}
  - {name: lhac, label: LHAC}
  - {name: wspn, label: WSPN}
stop: {metric: gap, tolerances: [1e-4, 1e-8], max_seconds: 10}
repetitions: 3
figures:
  - {name: convergence, title: l1 logistic regression, x: seconds, log_x: true}
tables:
  - {name: summary, title: Iterations and time to each relative gap}
