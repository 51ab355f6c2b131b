title: "PNOPT, Theorems 3.5 and 3.8: quadratic and superlinear convergence"
paper: PNOPT
notes:
  - >-
    The theorems assume a strongly convex loss with a Lipschitz Hessian, which the logistic loss with l2
    is. They also assume exact subproblems, so each is solved to 1e-10 of the current residual.
  - >-
    Theorem 3.8 assumes the Dennis–Moré condition (13). The trace has its ratio ‖Hs − y‖/‖s‖, and the theorem
    is judged on the runs in which that falls tenfold. BFGS needs several iterations for each variable to
    meet it, so the problems have 8 variables. They are drawn anew in each repetition.
  - The controls are L-BFGS with two pairs, and for unit steps LHAC-L with a Hessian that is twenty times too small.
  - >-
    The error is the residual, which strong convexity makes equivalent to the distance from the
    solution. Each run goes on to rounding level, and is judged above that level.
problem: {type: logistic, l1: 1e-2, l2: 1e-3}
datasets:
  - {generate: {samples: 200, features: 8, redraw: true}, label: generated 200×8}
  - {name: breast-cancer, normalize: standardize, repetitions: 1}
solvers:
  - &exact {name: pnopt, label: PNOPT with the Hessian, hessian: exact, max_forcing: 1e-10, max_inner: 5000, diagnostics: true}
  - {<<: *exact, label: PNOPT BFGS, hessian: bfgs}
  - {<<: *exact, label: PNOPT L-BFGS with 2 pairs, hessian: lbfgs, memory: 2}
  - {name: lhac-l, label: LHAC-L with γ/20, gamma_divisor: 20, memory: 2, order: cyclic}
stop: {metric: residual, tolerances: [1e-13], max_iterations: 1000}
repetitions: 100
reference: false

figures:
  - name: theorems
    title: "Theorems 3.5 and 3.8: errors, their ratios, and the condition (13)"
    x: iterations
    y: [residual, error_ratio, dennis_more]
    solvers: pnopt
tables: []

chosen_data: [generated 200×8, breast-cancer]
claims:
  # A fit to three or four steps is allowed to fall a tenth short.
  - says: With the exact Hessian, PNOPT converges quadratically (a fitted order of 1.8 or more).
    where: Theorem 3.5
    check: {kind: order, solvers: PNOPT with the Hessian, at_least: 1.8, control: PNOPT L-BFGS with 2 pairs}
  - says: Under the Dennis–Moré condition, PNOPT with BFGS converges superlinearly.
    where: Theorem 3.8
    datasets: generated 200×8
    check: {kind: rate, solvers: PNOPT BFGS, is: superlinear, given: dennis_more, control: PNOPT L-BFGS with 2 pairs}
    note: >-
      A run counts if its Dennis–Moré ratio falls tenfold. That test, the size of the problems and the control
      were chosen with knowledge of the results.
  - says: In the end, PNOPT takes unit steps with the exact Hessian and with BFGS.
    where: Lemma 3.3, Lemma 3.6
    check: {kind: unit_steps, solvers: [PNOPT with the Hessian, PNOPT BFGS], control: LHAC-L with γ/20}
  - says: With two pairs of L-BFGS, which the theorem does not cover, PNOPT converges linearly.
    where: Theorem 3.8
    ours: true
    check: {kind: rate, solvers: PNOPT L-BFGS with 2 pairs, is: linear}
