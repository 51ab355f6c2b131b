title: "SEP-QN: each acceleration switched off"
paper: SEP-QN
notes:
  - The paper has no such experiment; it asserts the gains, for no data in particular.
  - Algorithm 2 has no restarts, so continuation is judged without ours, which do the same job.
problem: {type: logistic}
datasets:
  - {name: gisette, problem: {l1: 2/N, tv: 2/N}}
  - {name: a9a, problem: {l1: 2/N, tv: 2/N}}
  - {name: colon-cancer, normalize: rows, problem: {l1: 2e-4, tv: 2e-4, group: {weight: 5e-4, size: 20}}}
solvers:
  - {name: sep-qn, label: SEP-QN}
  - {name: sep-qn, label: plain L-BFGS scaling, initial_hessian: lbfgs}
  - {name: sep-qn, label: Algorithm 3 as printed, initial_hessian: printed}
  - {name: sep-qn, label: no warm start, warm_start: false}
  - {name: sep-qn, label: no continuation, continuation: false}
  - {name: sep-qn, label: no restart, restart: false}
  - {name: sep-qn, label: no restart or continuation, restart: false, continuation: false}
variants:
  - &default {label: "memory 50, inner gap 5%"}
full:
  variants:
    - *default
    - {label: "memory 50, inner gap 50%", options: {accuracy: 0.5}}
    - {label: "memory 50, inner gap 0.5%", options: {accuracy: 0.005}}
    - {label: "memory 10, inner gap 5%", options: {memory: 10}}
stop: {metric: gap, tolerances: [1e-5, 1e-7], max_seconds: 60}
repetitions: 5
perturb: true

figures:
  - name: ablation
    title: SEP-QN with each choice of the initial Hessian
    variants: &shown "memory 50, inner gap 5%"
    x: iterations
    solvers: [SEP-QN, plain L-BFGS scaling, Algorithm 3 as printed]
  - name: subproblem
    title: SEP-QN without each acceleration of the subproblem
    variants: *shown
    x: inner_iterations
    solvers: [SEP-QN, no warm start, no restart, no restart or continuation]
tables:
  - {name: ablation, title: Ablation, measures: [iterations, inner_iterations, seconds]}

paper_data: [gisette]
chosen_data: [a9a, colon-cancer]
claims:
  - says: SEP-QN's adaptive initial Hessian saves iterations over plain L-BFGS scaling.
    where: Section 2, Acceleration
    check: {kind: beats, solvers: SEP-QN, rivals: plain L-BFGS scaling, measure: iterations}
    over: &settings its memory or its inner stopping test
    note: Algorithm 3 prints the cap yᵀy/sᵀs, which we read as the yᵀy/sᵀy that the text names just before.
  - says: Warm starts cut SEP-QN's dual iterations dramatically (by half or more).
    where: Section 2, Acceleration
    check:
      kind: beats
      solvers: SEP-QN
      rivals: no warm start
      measure: inner_iterations
      factor: 2
    over: *settings
  - says: Continuation saves SEP-QN dual iterations.
    where: Section 2, Acceleration
    check: {kind: beats, solvers: no restart, rivals: no restart or continuation, measure: inner_iterations}
    over: *settings
    caveat: The paper does not specify its continuation, so ours is one reading of it.
    note: Both sides run without our restarts of the dual method, which Algorithm 2 lacks and which do much the same job.
  - says: With the cap that Algorithm 3 prints, the adaptive initial Hessian saves iterations too.
    where: Algorithm 3
    ours: true
    check: {kind: beats, solvers: Algorithm 3 as printed, rivals: plain L-BFGS scaling, measure: iterations}
    over: *settings
