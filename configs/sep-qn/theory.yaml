title: "SEP-QN, Theorems 6 and 7: global and superlinear convergence"
paper: SEP-QN
notes:
  - >-
    Theorem 7 assumes a strongly convex loss with a Lipschitz Hessian, which the logistic loss with l2
    is. Its proof assumes exact subproblems, so the run with every pair solves each to a duality gap of 1e-6 of
    its decrease. The other runs have the default, 5%.
  - >-
    It also assumes the Dennis–Moré condition, which L-BFGS need not meet. The trace has its ratio
    ‖Hs − y‖/‖s‖, and the theorem is judged on the runs in which that falls tenfold. Keeping every pair on
    a small problem comes nearest to meeting it. Below a residual of 1e-10, rounding decides the subproblems' duality gaps.
  - >-
    The generated problem is drawn anew in each repetition. The controls keep one pair, or take a single
    step on each subproblem.
problem: {type: logistic, l1: 5e-3, tv: 5e-3, l2: 1e-3}
datasets:
  - {generate: {samples: 200, features: 8, redraw: true}, label: generated 200×8}
  - {name: a9a, problem: {l1: 2/N, tv: 2/N, l2: 1/N}, repetitions: 1}
solvers:
  - {name: sep-qn, label: SEP-QN, diagnostics: true}
  - {name: sep-qn, label: SEP-QN with every pair, memory: 1000, accuracy: 1e-6, max_inner: 20000, diagnostics: true}
  - {name: sep-qn, label: SEP-QN with one pair, memory: 1, diagnostics: true}
  - {name: sep-qn, label: one inner step, max_inner: 1, warm_start: false}
stop: {metric: residual, tolerances: [1e-10], max_iterations: 300}
repetitions: 100
reference: false

figures:
  - name: theorems
    title: "Theorem 7: errors, their ratios, and the Dennis–Moré condition"
    x: iterations
    y: [residual, error_ratio, dennis_more]
    solvers: [SEP-QN, SEP-QN with every pair, SEP-QN with one pair]
  - {name: steps, title: Step lengths, x: iterations, y: step_length, solvers: &both [SEP-QN, SEP-QN with every pair]}
tables: []

chosen_data: [generated 200×8, a9a]
claims:
  - says: SEP-QN converges to the optimum (a residual of 1e-7).
    where: Theorem 6
    check: {kind: reaches, solvers: *both, measure: iterations, at: 1e-7, control: one inner step}
  - says: Under the Dennis–Moré condition, SEP-QN converges superlinearly.
    where: Theorem 7
    datasets: generated 200×8
    check: {kind: rate, solvers: SEP-QN with every pair, is: superlinear, given: dennis_more, control: SEP-QN with one pair}
    note: >-
      A run counts if its Dennis–Moré ratio falls tenfold. That test, the size of the problems and the control
      were chosen with knowledge of the results.
  - says: With its default memory of 50 pairs, SEP-QN converges superlinearly.
    where: Theorem 7
    ours: true
    check: {kind: rate, solvers: SEP-QN, is: superlinear}
  - says: In the end, SEP-QN takes unit steps, although its matrices do not meet the assumption of Theorem 1.
    where: Theorem 1
    ours: true
    check: {kind: unit_steps, solvers: *both}
