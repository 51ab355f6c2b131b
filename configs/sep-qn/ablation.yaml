title: "SEP-QN: each acceleration switched off"
paper: SEP-QN
notes:
  - The paper has no such experiment; it asserts the gains. These are not its data.
problem: {type: logistic}
datasets:
  - {name: a9a, problem: {l1: 2/N, tv: 2/N}}
  - {name: colon-cancer, normalize: rows, problem: {l1: 2e-4, tv: 2e-4, group: {weight: 5e-4, size: 20}}}
solvers:
  - {name: sep-qn, label: SEP-QN}
  - {name: sep-qn, label: plain L-BFGS scaling, initial_hessian: lbfgs}
  - {name: sep-qn, label: Algorithm 3 as printed, initial_hessian: printed}
  - {name: sep-qn, label: no warm start, warm_start: false}
  - {name: sep-qn, label: no continuation, continuation: false}
  - {name: sep-qn, label: no restart, restart: false}
  - {name: admm, label: ADMM}
  - {name: scd, label: SCD}
stop: {metric: gap, tolerances: [1e-5, 1e-7], max_seconds: 3}
full: {repetitions: 5, stop: {max_seconds: 60}}

figures:
  - {name: ablation, title: SEP-QN without each acceleration, x: [evaluations, seconds]}
tables:
  - {name: ablation, title: Ablation, measures: [iterations, inner_iterations, seconds]}
