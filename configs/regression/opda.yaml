title: "Regression check: the OPDA paper's solvers"
problem: {type: logistic, l1: 3e-3, l2: 1/N}
datasets:
  - {name: digits, classes: [4, 9], normalize: max}
  - {generate: {samples: 900, features: 200, density: 0.05}, label: generated sparse}
solvers:
  - {name: prox-svrg, reference: [average, random]}
  - opda-fm
  - {name: opda-qn, sketch: [bfgs, gaussian, previous]}
  - owl-qn
stop: {metric: gap, tolerances: [1e-3, 1e-7]}
variants:
  - {}
  - label: plain gradients
    solvers: [{name: prox-sgd, decay: 0.2}, {name: opda-sgd, decay: 0.2}]
    stop: {tolerances: [3e-2], max_iterations: 200}
