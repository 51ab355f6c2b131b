# What Figures 3 and 4 share.
paper: OPDA
datasets: [rcv1]
solvers:
  - {name: prox-svrg, label: Prox-SVRG}
  - {name: opda-fm, label: OPDA-FM (Remark 4)}
  - {name: opda-fm, label: OPDA-FM (as printed), printed: true}
search: {option: step, values: [30, 100, 300], cost: passes}
stop: {metric: gap, tolerances: [1e-3, 1e-6], max_passes: 50, max_seconds: 600}
repetitions: 5
full: {stop: {max_passes: 300}}

figures:
  - {name: figure<n>, title: "Figure <n>: OPDA-FM over <weight>", x: passes}
tables:
  - {name: passes, title: The runs behind Figure <n>, measures: [passes, gap]}
paper_data: [rcv1]
