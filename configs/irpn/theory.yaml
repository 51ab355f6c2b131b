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
    solutions. Each run goes on until rounding stops it, and is judged above that level.
problem: {type: logistic, l1: 5e-4}
datasets:
  - {name: colon-cancer, normalize: rows}
  - {generate: {samples: 100, features: 300}, label: generated 100×300, normalize: rows}
solvers:
  - {name: irpn, label: IRPN ρ=0, rho: 0, eta: 0.04}
  - {name: irpn, label: IRPN ρ=0.5, rho: 0.5}
  - {name: irpn, label: IRPN ρ=1, rho: 1}
variants:
  - {label: no l2}
  - label: strongly convex
    problem: {l2: 0.005}
    solvers: [{name: irpn, label: IRPN ρ=1 (c = 13), rho: 1, c: 13}]
stop: {metric: residual, tolerances: [0], max_iterations: 200}
reference: false

figures:
  - {name: theorem1, title: "Theorem 1: errors, and their ratios", x: iterations, y: [residual, error_ratio], variants: no l2}
  - {name: quadratic, title: "Theorem 1 (iii): with its own constant c", x: iterations, y: [residual, error_ratio], variants: strongly convex}
tables: []

chosen_data: [colon-cancer, generated 100×300]
claims:
  - says: With ρ = 0, IRPN converges at least linearly.
    where: Theorem 1 (i)
    check: {kind: rate, solvers: IRPN ρ=0, is: [linear, superlinear]}
  # A fit to three or four steps is allowed to fall a tenth short.
  - says: With ρ = 0.5, the order of convergence is at least 1.5 (a fitted order of 1.35 or more).
    where: Theorem 1 (ii)
    check: {kind: order, solvers: IRPN ρ=0.5, at_least: 1.35}
  - says: With ρ = 1 and c ≥ κ·L2, convergence is quadratic (a fitted order of 1.8 or more).
    where: Theorem 1 (iii)
    check: {kind: order, solvers: IRPN ρ=1 (c = 13), at_least: 1.8}
  - says: In the end, IRPN takes unit steps.
    where: Lemma 6
    check: {kind: unit_steps, solvers: [IRPN ρ=0, IRPN ρ=0.5, IRPN ρ=1 (c = 13)]}
  - says: With ρ = 1, convergence is quadratic for the experiments' c = 1e-6 too (a fitted order of 1.8 or more).
    where: Theorem 1 (iii)
    ours: true
    check: {kind: order, solvers: IRPN ρ=1, at_least: 1.8}
