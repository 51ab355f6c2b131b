title: "LHAC: randomised against cyclic coordinate descent"
paper: LHAC
problem: {type: logistic, l1: 1e-4}
datasets:
  - a9a
  - gisette
  - {name: ER_692, problem: {type: covariance, l1: 0.5}}
solvers:
  - {name: lhac, label: randomised, order: random}
  - {name: lhac, label: cyclic, order: cyclic}
stop: {metric: gap, tolerances: [1e-4, 1e-8], max_seconds: 30}
repetitions: 3
full: {repetitions: 10, stop: {max_seconds: 1200}}

figures:
  - {name: order, title: LHAC by coordinate order, x: [iterations, seconds]}
tables:
  - {name: order, title: LHAC by coordinate order}

paper_data: [a9a, gisette, ER_692]
claims:
  - says: Randomised coordinate descent does as well as cyclic (within a tenth).
    where: Section 7
    check: {kind: beats, solvers: randomised, rivals: cyclic, measure: iterations, factor: 0.9}
