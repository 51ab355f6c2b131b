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
  - {name: pnopt, label: PNOPT with a tight inner stop, max_forcing: 1e-8}
  - {name: sparsa, label: SpaRSA, memory: 10}
  - {name: at, label: AT}
  - {name: fista, label: FISTA, backtracking: true}
stop: {metric: gap, tolerances: [1e-4, 1e-8], max_seconds: 30}
repetitions: 2
full: {repetitions: 5}

figures:
  - name: figure1
    title: "Figure 1: Markov random field"
    x: [evaluations, seconds]
    solvers: [PNOPT L-BFGS, PNOPT BFGS, SpaRSA, AT, FISTA]
tables:
  - {name: times, title: The runs behind Figure 1, measures: [evaluations, seconds]}

paper_data: [generated MRF]
claims:
  - says: PNOPT needs fewer evaluations than first-order methods.
    where: Section 4.2
    check:
      kind: beats
      solvers: [PNOPT L-BFGS, PNOPT BFGS]
      rivals: [SpaRSA, AT, FISTA]
      measure: evaluations
  - says: Since evaluations dominate, PNOPT is faster than first-order methods.
    where: Section 4.2
    check: {kind: beats, solvers: [PNOPT L-BFGS, PNOPT BFGS], rivals: [SpaRSA, AT, FISTA]}
  - says: The forcing terms (15) avoid oversolving the subproblem.
    where: Section 4.1
    check:
      kind: beats
      solvers: PNOPT L-BFGS
      rivals: PNOPT with a tight inner stop
      measure: inner_iterations
