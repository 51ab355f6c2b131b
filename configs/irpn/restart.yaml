title: "IRPN: FISTA with and without restart"
paper: IRPN
problem: {type: logistic, l1: 5e-4}
datasets: [{name: colon-cancer, normalize: rows}, rcv1, news20]
solvers:
  - {name: fista, label: with restart}
  - {name: fista, label: without, restart: false}
stop: {metric: residual, tolerances: [1e-6], max_seconds: 600}

figures:
  - {name: restart, title: FISTA with and without restart, x: iterations}
tables:
  - {name: summary, title: Iterations to the residual, measures: iterations}

paper_data: [colon-cancer, rcv1, news20]
claims:
  - says: FISTA needs fewer iterations with restarts than without.
    where: Section 5, on FISTA
    check: {kind: beats, solvers: with restart, rivals: without, measure: iterations}
