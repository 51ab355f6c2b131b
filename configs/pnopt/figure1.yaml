title: "PNOPT, Figure 1: structure learning of a Markov random field"
paper: PNOPT
notes:
  - The data are drawn by the paper's recipe, with our seed.
  - "The loss is summed over the samples: with their mean, the stated λ1 makes zero optimal."
  - The inner stopping test (14) uses the residual at the current iterate.
problem: {type: mrf, group: sqrt(N * log(D)), l2: 0.1 * sqrt(N * log(D))}
datasets:
  - generate: {kind: mrf, samples: 300, features: 12, states: 3, edge_probability: 0.3}
    label: generated MRF
solvers:
  - {name: pnopt, label: PNOPT L-BFGS}
  - {name: pnopt, label: PNOPT BFGS, hessian: bfgs}
  - {name: sparsa, label: SpaRSA, memory: 10}
  - {name: at, label: AT}
  - {name: fista, label: FISTA, backtracking: true}
stop: {metric: gap, tolerances: [1e-4, 1e-8], max_seconds: 30}
repetitions: 2
full: {repetitions: 5}

figures:
  - {name: figure1, title: "Figure 1: Markov random field", x: [evaluations, seconds]}
tables:
  - {name: times, title: The runs behind Figure 1, measures: [evaluations, seconds]}
