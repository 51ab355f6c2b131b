title: "Regression check: the SEP-QN paper's solvers"
problem: {type: logistic}
datasets:
  - {name: digits, classes: [4, 9], normalize: max, label: two digits}
  - {name: digits, rows: 300, normalize: max, label: ten digits}
solvers: [sep-qn, admm, scd]
variants:
  - {label: fused, only: two digits, problem: {l1: 3e-3, tv: 3e-3}}
  - label: overlapping
    only: two digits
    problem: {l1: 3e-3, group: {weight: 3e-3, size: 8, count: 15}}
  - label: dirty
    only: ten digits
    problem: {type: multitask, dirty: true, l1: 1e-2, group: 4e-2}
    solvers: [quic-dirty]
stop: {metric: gap, tolerances: [1e-3, 1e-7]}
