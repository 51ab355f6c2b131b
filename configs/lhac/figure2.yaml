title: "LHAC, Figure 2: coordinate steps"
paper: LHAC
notes:
  - The text does not name the figure's data sets, so each of the paper's is run.
problem: {type: logistic, l1: 1e-4}
datasets:
  - a9a
  - epsilon-test
  - gisette
  - {name: slices, threshold: median}
  - {name: ER_692, problem: &covariance {type: covariance, l1: 0.5}}
  - {name: Arabidopsis, problem: *covariance}
  - {name: Leukemia, problem: *covariance}
  - {name: hereditarybc, problem: *covariance}
solvers:
  - {name: lhac, label: LHAC}
stop: {metric: gap, tolerances: [1e-8], max_seconds: 30}
full: {repetitions: 5, stop: {max_seconds: 1200}}

figures:
  - {name: figure2-steps, title: "Figure 2(a, c): coordinate steps", x: iterations, y: inner_steps}
  - name: figure2-gap
    title: "Figure 2(b, d): gap against all coordinate steps so far"
    x: inner_iterations
    log_x: true
tables:
  - {name: steps, title: Coordinate steps, measures: [iterations, inner_iterations]}

paper_data: [a9a, epsilon-test, gisette, slices, ER_692, Arabidopsis, Leukemia, hereditarybc]
claims:
  - says: The budget (7.3) of coordinate steps suffices for a gap of 1e-8.
    where: Section 7.1
    check: {kind: reaches, solvers: LHAC}
