title: "OPDA, Figure 4: OPDA-FM over l1"
paper: OPDA
notes:
  - The text does not list the multiples of λ̄ = 1e-5·(D/N)^¼; these are our choice.
problem: {type: logistic, l2: 1/N}
datasets: [rcv1]
variants:
  - {label: l1 = λ̄/4, problem: {l1: 0.25e-5 * (D/N)^0.25}}
  - {label: l1 = λ̄, problem: {l1: 1e-5 * (D/N)^0.25}}
  - {label: l1 = 4λ̄, problem: {l1: 4e-5 * (D/N)^0.25}}
  - {label: l1 = 16λ̄, problem: {l1: 16e-5 * (D/N)^0.25}}
solvers:
  - {name: prox-svrg, label: Prox-SVRG}
  - {name: opda-fm, label: OPDA-FM}
  - {name: opda-fm, label: OPDA-FM (as printed), printed: true}
search: {option: step, values: [30, 100, 300, 1000], cost: passes}
stop: {metric: gap, tolerances: [1e-3, 1e-6], max_passes: 50, max_seconds: 10}
repetitions: 3
full:
  search: {values: [3, 10, 30, 100, 300, 1000, 3000]}
  stop: {max_passes: 300, max_seconds: 600}
  repetitions: 5

figures:
  - {name: figure4, title: "Figure 4: OPDA-FM over l1", x: passes}
tables:
  - {name: passes, title: The runs behind Figure 4, measures: [passes, gap]}

paper_data: [rcv1]
claims:
  - says: OPDA-FM, as repaired, needs fewer passes than Prox-SVRG.
    where: Figure 4
    check: {kind: beats, solvers: OPDA-FM, rivals: Prox-SVRG, measure: passes}
  - says: OPDA-FM, as repaired, leads by more when l1 is larger.
    where: Figure 4
    check:
      kind: widens
      solvers: OPDA-FM
      rivals: Prox-SVRG
      measure: passes
      variants: [l1 = λ̄/4, l1 = 16λ̄]
  - says: OPDA-FM, as printed, needs fewer passes than Prox-SVRG.
    where: Figure 4
    check: {kind: beats, solvers: OPDA-FM (as printed), rivals: Prox-SVRG, measure: passes}
  - says: OPDA-FM, as printed, leads by more when l1 is larger.
    where: Figure 4
    check:
      kind: widens
      solvers: OPDA-FM (as printed)
      rivals: Prox-SVRG
      measure: passes
      variants: [l1 = λ̄/4, l1 = 16λ̄]
