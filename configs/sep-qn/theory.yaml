title: "SEP-QN, Theorems 1, 6 and 7: unit steps and superlinear convergence"
paper: SEP-QN
notes:
  - >-
    Theorem 7 assumes a strongly convex loss with a Lipschitz Hessian, which the logistic loss with l2
    is. Its proof assumes exact subproblems, so the run with every pair solves each to a duality gap of 1e-6 of
    its decrease. The other run has the default, 5%.
  - >-
    It also assumes the Dennis–Moré condition, which L-BFGS need not meet. The trace has its ratio
    ‖Hs − y‖/‖s‖. Keeping every pair on a small problem comes nearest to meeting it, so the theorem is
    judged on the set with 8 variables. Below a residual of 1e-10, rounding decides the subproblems' duality gaps.
  - >-
    Theorem 1 assumes (1 − α)H ⪰ ∇²g, which the method does not enforce. Its conclusion is tested all the same.
problem: {type: logistic, l1: 5e-3, tv: 5e-3, l2: 1e-3}
datasets:
  - {generate: {samples: 200, features: 8}, label: generated 200×8}
  - {name: a9a, problem: {l1: 2/N, tv: 2/N, l2: 1/N}}
solvers:
  - {name: sep-qn, label: SEP-QN, diagnostics: true}
  - {name: sep-qn, label: SEP-QN with every pair, memory: 1000, accuracy: 1e-6, max_inner: 20000, diagnostics: true}
stop: {metric: residual, tolerances: [1e-10], max_iterations: 300}
reference: false

figures:
  - name: theorems
    title: "Theorem 7: errors, their ratios, and the Dennis–Moré condition"
    x: iterations
    y: [residual, error_ratio, dennis_more]
  - {name: steps, title: "Theorem 1: step lengths", x: iterations, y: step_length}
tables: []

chosen_data: [generated 200×8, a9a]
claims:
  - says: In the end, SEP-QN takes unit steps.
    where: Theorem 1
    check: {kind: unit_steps, solvers: sep-qn}
    caveat: The theorem assumes that (1 − α)H is at least the Hessian, which the method does not enforce.
  - says: SEP-QN converges to the optimum (a residual of 1e-7).
    where: Theorem 6
    check: {kind: reaches, solvers: sep-qn, measure: iterations, at: 1e-7}
  - says: Under the Dennis–Moré condition, SEP-QN converges superlinearly.
    where: Theorem 7
    datasets: generated 200×8
    check: {kind: rate, solvers: SEP-QN with every pair, is: superlinear}
    caveat: The theorem assumes the Dennis–Moré condition, which the method's matrices need not meet.
  - says: With its default memory of 50 pairs, SEP-QN converges superlinearly.
    where: Theorem 7
    ours: true
    check: {kind: rate, solvers: SEP-QN, is: superlinear}
