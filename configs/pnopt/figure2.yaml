title: "PNOPT, Figure 2: l1 logistic regression"
paper: PNOPT
notes:
  - >-
    The paper gives λ only by reference to Yuan, Ho and Lin. Their C is taken to be 0.25, so that
    λ = 4/N. This assumption is unconfirmed.
problem: {type: logistic, l1: 4/N}
datasets: [gisette]
solvers:
  - {name: pnopt, label: PNOPT L-BFGS}
  - {name: sparsa, label: SpaRSA, memory: 10}
  - {name: at, label: AT}
  - {name: fista, label: FISTA, backtracking: true}
stop: {metric: gap, tolerances: [1e-4, 1e-6], max_seconds: 20}
full: {repetitions: 5, stop: {max_seconds: 1200}}

figures:
  - {name: figure2, title: "Figure 2: logistic regression", x: [evaluations, seconds]}
tables:
  - {name: times, title: The runs behind Figure 2, measures: [evaluations, seconds]}

paper_data: [gisette]
claims:
  - says: PNOPT needs fewer evaluations than first-order methods.
    where: Section 4.3
    check: {kind: beats, solvers: pnopt, rivals: [SpaRSA, AT, FISTA], measure: evaluations}
  - says: PNOPT is faster than first-order methods.
    where: Section 4.3
    check: {kind: beats, solvers: pnopt, rivals: [SpaRSA, AT, FISTA]}
