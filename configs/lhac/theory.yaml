title: "LHAC, Theorems 6 to 15 and Lemma 16: rates with inexact subproblems"
paper: LHAC
notes:
  - >-
    The theorems bound the gap by a constant over k, and the constant depends on bounds that are not
    known. So the checks fit the exponent p in gap ≈ C/k^p after the first quarter of a run. Any faster
    method passes too, as FISTA does. The control is Prox-SGD with steps that fall as 1/k, which converges more slowly.
  - >-
    They assume that the error φ of subproblem k is O(1/k²). The trace has φ, against the minimum over all
    coordinates. No theorem covers the working set, which is a heuristic.
  - >-
    Theorems 6, 10, 12 and 13 are tested in cyclic order, which is deterministic, and Theorem 15 in random
    order. For Theorem 6, 200 sweeps stand for an exact solution. Theorem 13's rate δ is taken as 1/e for each sweep.
  - >-
    Lemma 16 is about any strongly convex model. Least squares with l2 is its own model, and CGD without
    a line search is Algorithm 3 on it. The rows have unit norm and l2 = 0.1, so M/σ ≤ 11, and the
    lemma's rate is exp(−1/12) = 0.92 for each sweep. The control takes a fiftieth of each step.
  - The generated problem is drawn anew in each repetition.
problem: {type: logistic, l1: 1e-4}
datasets:
  - {name: a9a, repetitions: 5}
  - {generate: {samples: 100, features: 300, redraw: true}, label: generated 100×300, normalize: rows}
solvers:
  - {name: lhac, label: LHAC (as printed), diagnostics: true}
  - {name: lhac, label: LHAC in cyclic order, order: cyclic, diagnostics: true}
  - {name: lhac, label: LHAC with 200 sweeps, order: cyclic, min_sweeps: 200}
  - {name: lhac, label: LHAC with 2·log k sweeps, order: cyclic, budget: logarithmic}
  - {name: prox-sgd, label: Prox-SGD, decay: 1}
variants:
  - {label: logistic}
  - label: a subproblem
    only: generated 100×300
    problem: {type: least-squares, l1: 1e-3, l2: 0.1}
    stop: {max_iterations: 40}
    solvers:
      - {name: cgd, label: Algorithm 3, line_search: false, nu: 1e-300}
      - {name: cgd, label: short steps, line_search: false, nu: 10}
stop: {metric: gap, tolerances: [1e-8], max_iterations: 500}
repetitions: 20

figures:
  - name: theorem15
    title: "Theorems 6 to 15: the gap, and the subproblem's error"
    variants: logistic
    x: iterations
    y: [gap, subproblem_error]
    log_x: true
  - {name: lemma16, title: "Lemma 16: sweeps in random order", variants: a subproblem, x: iterations}
tables: []

chosen_data: [a9a, generated 100×300]
claims:
  - says: With exact subproblems, LHAC's gap is O(1/k).
    where: Theorem 6
    check: &decay {kind: decay, solvers: LHAC with 200 sweeps, at_least: 1, control: Prox-SGD}
  - says: With inexact subproblems, LHAC's gap is O(1/k).
    where: Theorem 10
    check: {<<: *decay, solvers: LHAC in cyclic order}
  - says: With a budget that grows linearly, a gap of ε takes O(1/ε²) inner iterations.
    where: Theorem 12
    check: {<<: *decay, solvers: LHAC in cyclic order, x: inner_iterations, at_least: 0.5}
  # The logarithm lowers the exponent a little.
  - says: With a budget that grows as log k, a gap of ε takes O(log(1/ε)/ε) inner iterations.
    where: Theorem 13
    check: {<<: *decay, solvers: LHAC with 2·log k sweeps, x: inner_iterations, at_least: 0.85}
  - says: With randomised coordinate descent on the subproblems, LHAC's expected gap is O(1/k).
    where: Theorem 15
    check: {<<: *decay, solvers: LHAC (as printed)}
  - says: Randomised coordinate descent solves a subproblem at the lemma's linear rate.
    where: Lemma 16
    datasets: generated 100×300
    check: {kind: bound, solvers: Algorithm 3, relative: true, ratio: 0.92, control: short steps, label: the bound of Lemma 16}
  - says: The budget (7.3) leaves subproblem k an error of at most 1/k², as the theorems assume.
    where: Theorems 10 and 15
    ours: true
    check:
      kind: bound
      solvers: [LHAC (as printed), LHAC in cyclic order]
      column: subproblem_error
      power: 2
      label: 1/k², as Theorem 10 assumes
