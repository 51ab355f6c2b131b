title: "IRPN, Theorem 1: the order of convergence for each ρ"
paper: IRPN
notes:
  - >-
    The rows have unit norm, so L1 ≤ 1/4 + 2·l2 and L2 ≤ 0.1. Without l2 the problems are not strongly
    convex, and Fact 3 gives the error bound that the theorem assumes.
  - Case (i) needs η ≤ 1/(2(L1 + 3)²), so it gets η = 0.04 and not the 0.5 of the paper's experiments.
  - >-
    Case (iii) needs c ≥ κ·L2, where κ is the constant of the error bound. With l2 = 0.005,
    κ = (1 + L1)/(2·l2) = 126 is such a constant, so it gets c = 13 and not the experiments' 1e-6.
  - >-
    The error is the residual, which the error bound makes equivalent to the distance from the
    solutions. Each run goes on to rounding level, and is judged above that level.
  - >-
    The generated problem is drawn anew in each repetition. The controls are ρ = 0 for the orders, Prox-SGD
    for convergence, and for unit steps LHAC-L with a Hessian that is 20 to 100 times too small.
problem: {type: logistic, l1: 5e-4}
datasets:
  - {name: colon-cancer, normalize: rows, repetitions: 3}
  - {generate: {samples: 100, features: 300, redraw: true}, label: generated 100×300, normalize: rows}
solvers:
  - &linear {name: irpn, label: IRPN ρ=0, rho: 0, eta: 0.04}
  - {name: irpn, label: IRPN ρ=0.1, rho: 0.1}
  - {name: irpn, label: IRPN ρ=0.25, rho: 0.25}
  - &superlinear {name: irpn, label: IRPN ρ=0.5, rho: 0.5}
  - &quadratic {name: irpn, label: IRPN ρ=1, rho: 1}
  - &noisy {name: prox-sgd, label: Prox-SGD, batch_size: 1, step: 30}
  - &backtracking {name: lhac-l, label: LHAC-L with a small γ, gamma_divisor: 100, order: cyclic}
variants:
  - {label: no l2}
  - label: strongly convex
    problem: {l2: 0.005}
    solvers: [{name: irpn, label: IRPN ρ=1 (c = 13), rho: 1, c: 13}, *linear, {<<: *backtracking, gamma_divisor: 20, memory: 3}]
  - label: from afar
    start: {normal: 10, redraw: true}
    stop: {tolerances: [1e-8], max_iterations: 300}
    solvers: [*linear, *superlinear, *quadratic, *noisy]
stop: {metric: residual, tolerances: [1e-12], max_iterations: 1000}
repetitions: 50
reference: false

figures:
  - name: theorem1
    title: "Theorem 1: errors, and their ratios"
    x: iterations
    y: [residual, error_ratio]
    variants: no l2
    solvers: irpn
  - name: quadratic
    title: "Theorem 1 (iii): with its own constant c"
    x: iterations
    y: [residual, error_ratio]
    solvers: IRPN ρ=1 (c = 13)
tables: []

chosen_data: [colon-cancer, generated 100×300]
claims:
  - says: From a distant start, IRPN's residual tends to zero (it reaches 1e-8).
    where: Proposition 2
    check: {kind: reaches, solvers: irpn, variants: from afar, measure: iterations, control: Prox-SGD}
  - says: With ρ = 0, IRPN converges at least linearly.
    where: Theorem 1 (i), Proposition 3 (i)
    check: {kind: rate, solvers: IRPN ρ=0, variants: no l2, is: [linear, superlinear], control: Prox-SGD}
  # A fit to a few steps is allowed to show only 70% of ρ.
  - says: With ρ = 0.1, the order of convergence is at least 1.1 (a fitted order of 1.07 or more).
    where: &second Theorem 1 (ii), Proposition 3 (ii)
    check: &order {kind: order, solvers: IRPN ρ=0.1, at_least: 1.07, control: IRPN ρ=0}
  - says: With ρ = 0.25, the order of convergence is at least 1.25 (a fitted order of 1.175 or more).
    where: *second
    check: {<<: *order, solvers: IRPN ρ=0.25, at_least: 1.175}
  - says: With ρ = 0.5, the order of convergence is at least 1.5 (a fitted order of 1.35 or more).
    where: *second
    check: {<<: *order, solvers: IRPN ρ=0.5, variants: no l2, at_least: 1.35}
  - says: With ρ = 1 and c ≥ κ·L2, convergence is quadratic (a fitted order of 1.8 or more).
    where: Theorem 1 (iii), Proposition 3 (iii)
    check: {<<: *order, solvers: IRPN ρ=1 (c = 13), at_least: 1.8}
  - says: In the end, IRPN takes unit steps.
    where: Lemma 6
    check:
      kind: unit_steps
      solvers: [IRPN ρ=0, IRPN ρ=0.5, IRPN ρ=1 (c = 13)]
      variants: [no l2, strongly convex]
      control: LHAC-L with a small γ
  - says: With ρ = 1, convergence is quadratic for the experiments' c = 1e-6 too (a fitted order of 1.8 or more).
    where: Theorem 1 (iii)
    ours: true
    check: {<<: *order, solvers: IRPN ρ=1, variants: no l2, at_least: 1.8}
