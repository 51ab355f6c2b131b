extends: lhac/_common
title: "LHAC, Figure 2: coordinate steps"
notes:
  - The text does not name the figure's data sets, of which it has two. We run all of the paper's but the two largest matrices.
datasets:
  - a9a
  - epsilon-test
  - gisette
  - {name: slices, threshold: median}
  - {name: ER_692, problem: &covariance {type: covariance, l1: 0.5, start: identity}}
  - {name: Arabidopsis, problem: *covariance}
solvers:
  - {name: lhac, label: LHAC (as printed)}
  - {name: lhac, label: LHAC (authors' settings), gamma_divisor: published, order: cyclic}
  - {name: lhac, label: LHAC with 100 sweeps, min_sweeps: 100}
stop: {tolerances: [1e-8]}

# The spikes of the two forms overlap, so dashes alone do not tell them apart.
style: {solvers: {LHAC (as printed): {color: "#0072b2"}}}
figures:
  - {name: figure2-steps, title: "Figure 2(a, c): coordinate steps", x: iterations, y: inner_steps, solvers: &budgeted [LHAC (as printed), LHAC (authors' settings)]}
  - name: figure2-gap
    title: "Figure 2(b, d): gap against all coordinate steps so far"
    x: inner_iterations
    log_x: true
    solvers: *budgeted
tables:
  - {name: steps, title: Coordinate steps, measures: [iterations, inner_iterations]}

paper_data: [a9a, epsilon-test, gisette, slices, ER_692, Arabidopsis]
claims:
  - says: LHAC's inner budget (7.3) suffices, in that it needs at most twice the iterations that 100 sweeps do.
    where: Section 7.1
    check: {kind: beats, solvers: LHAC (as printed), rivals: LHAC with 100 sweeps, measure: iterations, factor: 0.5}
  - says: LHAC's inner budget (7.3) prevents over-solving, in that it takes under half the coordinate steps that 100 sweeps do.
    where: Section 7.1
    check: {kind: beats, solvers: LHAC (as printed), rivals: LHAC with 100 sweeps, measure: inner_iterations, factor: 2}
