title: "LHAC, Theorems 10 and 15 and Lemma 16: rates with inexact subproblems"
paper: LHAC
notes:
  - >-
    The theorems bound the gap by a constant over k − 1, if the error φ of subproblem k is at most
    a²/k² with a ≤ 1. The trace has φ, against the minimum over all coordinates.
  - >-
    Their constant depends on bounds that are not known, but is at least b ≥ 2 when a = 1. Each
    objective starts less than 1 above its optimum, so our bound, twice the first gap over k, is sharper.
  - >-
    Theorem 10 is tested in cyclic order, which is deterministic, and Theorem 15 on the mean of runs in
    random order. Neither covers the working set, which is a heuristic.
  - >-
    Lemma 16 is about any strongly convex model. Least squares with l2 is its own model, and CGD without
    a line search is Algorithm 3 on it. The rows have unit norm and l2 = 0.1, so M/σ ≤ 11, and the
    lemma's rate is exp(−1/12) = 0.92 for each sweep.
problem: {type: logistic, l1: 1e-4}
datasets:
  - a9a
  - {generate: {samples: 100, features: 300}, label: generated 100×300, normalize: rows}
solvers:
  - {name: lhac, label: LHAC (as printed), diagnostics: true}
  - {name: lhac, label: LHAC in cyclic order, order: cyclic, diagnostics: true}
variants:
  - {label: logistic}
  - label: a subproblem
    only: generated 100×300
    problem: {type: least-squares, l1: 1e-3, l2: 0.1}
    solvers: [{name: cgd, label: Algorithm 3, line_search: false, nu: 1e-300}]
stop: {metric: gap, tolerances: [1e-8], max_iterations: 500}
repetitions: 10

figures:
  - name: theorem15
    title: "Theorems 10 and 15: the gap, and the subproblem's error"
    variants: logistic
    x: iterations
    y: [gap, subproblem_error]
    log_x: true
  - {name: lemma16, title: "Lemma 16: sweeps in random order", variants: a subproblem, x: iterations}
tables: []

chosen_data: [a9a, generated 100×300]
claims:
  - says: With inexact subproblems, LHAC's gap is O(1/k).
    where: Theorem 10
    check: &gap {kind: bound, solvers: LHAC in cyclic order, relative: true, constant: 2, power: 1}
    caveat: &sharper Our bound is sharper than the theorem's, whose constant is not known.
  - says: With randomised coordinate descent on the subproblems, LHAC's expected gap is O(1/k).
    where: Theorem 15
    check: {<<: *gap, solvers: LHAC (as printed)}
    caveat: *sharper
  - says: Randomised coordinate descent solves a subproblem at the lemma's linear rate.
    where: Lemma 16
    datasets: generated 100×300
    check: {kind: bound, solvers: Algorithm 3, relative: true, ratio: 0.92}
  - says: The budget (7.3) leaves subproblem k an error of at most 1/k², as the theorems assume.
    where: Theorems 10 and 15
    ours: true
    check: {kind: bound, solvers: lhac, column: subproblem_error, power: 2}
