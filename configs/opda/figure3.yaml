title: "OPDA, Figure 3: OPDA-FM over l2"
paper: OPDA
notes:
  - The text does not list the six values of l2, other than zero; these are our choice.
problem: {type: logistic, l1: 1e-5 * (D/N)^0.25}
datasets: [rcv1]
variants:
  - {label: no l2}
  - {problem: {l2: [0.001/N, 0.01/N, 0.1/N, 1/N, 10/N]}}
solvers:
  - {name: prox-svrg, label: Prox-SVRG}
  - {name: opda-fm, label: OPDA-FM}
  - {name: opda-fm, label: OPDA-FM (as printed), printed: true}
search: {option: step, values: [30, 100, 300, 1000, 3000], cost: passes}
stop: {metric: gap, tolerances: [1e-3, 1e-6], max_passes: 50, max_seconds: 10}
repetitions: 3
full:
  search: {values: [3, 10, 30, 100, 300, 1000, 3000]}
  stop: {max_passes: 300, max_seconds: 600}
  repetitions: 5

figures:
  - {name: figure3, title: "Figure 3: OPDA-FM over l2", x: passes}
tables:
  - {name: passes, title: The runs behind Figure 3, measures: [passes, gap]}

paper_data: [rcv1]
claims:
  - says: OPDA-FM, as repaired, needs fewer passes than Prox-SVRG.
    where: Figure 3
    check: {kind: beats, solvers: OPDA-FM, rivals: Prox-SVRG, measure: passes}
  - says: OPDA-FM, as repaired, leads by more when l2 is smaller.
    where: Figure 3
    check:
      kind: widens
      solvers: OPDA-FM
      rivals: Prox-SVRG
      measure: passes
      at: 1e-3
      variants: [l2=10/N, l2=0.001/N]
  - says: OPDA-FM, as repaired, converges to the optimum under strong convexity.
    where: Theorem 16 and Figure 3
    check: {kind: reaches, solvers: OPDA-FM, variants: [l2=1/N, l2=10/N]}
  - says: OPDA-FM, as printed, needs fewer passes than Prox-SVRG.
    where: Figure 3
    check: {kind: beats, solvers: OPDA-FM (as printed), rivals: Prox-SVRG, measure: passes}
  - says: OPDA-FM, as printed, leads by more when l2 is smaller.
    where: Figure 3
    check:
      kind: widens
      solvers: OPDA-FM (as printed)
      rivals: Prox-SVRG
      measure: passes
      at: 1e-3
      variants: [l2=10/N, l2=0.001/N]
  - says: OPDA-FM, as printed, converges to the optimum under strong convexity.
    where: Theorem 16 and Figure 3
    check: {kind: reaches, solvers: OPDA-FM (as printed), variants: [l2=1/N, l2=10/N]}
  - says: OPDA-FM, as repaired, converges at a linear rate.
    where: Theorem 16 and Figure 3
    check: {kind: order, solvers: OPDA-FM, variants: l2=1/N, at_least: 0.85}
