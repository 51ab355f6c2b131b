title: A study with every kind of claim
paper: A test
notes: [The published values are invented.]
problem: {type: logistic, l1: lambda_max / 20}
datasets:
  - {name: digits, classes: [4, 9], normalize: max}
solvers:
  - {name: irpn, label: IRPN, rho: 1}
  - {name: lhac, label: LHAC, order: cyclic}
variants:
  - {label: strong}
  - {label: weak, problem: {l1: lambda_max / 100}}
  - {label: sizes, data: {rows: [100, 200, 300]}, solvers: [{name: irpn, label: IRPN, rho: 1}]}
  - {label: searched, solvers: [prox-svrg], stop: {tolerances: [1e-2], max_passes: 20}}
search: {option: step, values: [0.1, 1], cost: passes}
stop: {metric: gap, tolerances: [1e-2, 1e-6], max_seconds: 60, max_iterations: 200}
repetitions: 1
seed: 1
threads: 1
reference: true
fresh_workers: false
full: {repetitions: 2, stop: {max_seconds: 600}}

figures:
  - {name: curves, title: Curves, kind: curves, solvers: [IRPN, LHAC], variants: strong, x: [iterations, seconds], y: gap, log_x: true}
  - {name: scaling, title: Scaling, kind: scaling, solvers: irpn, variants: sizes, x: samples, y: passes, tolerance: 1e-6}
  - {name: profile, title: Profile, kind: profile, solvers: [], variants: [strong, weak], measure: passes}
tables:
  - {name: counts, title: Counts, kind: tolerances, solvers: [IRPN, LHAC], variants: [strong, weak], measures: [outer, seconds], spread: true}
  - {name: data, title: Data, kind: datasets, solvers: [], variants: []}
  - {name: speed, title: Speed, kind: speed, solvers: [IRPN, LHAC], variants: strong, of: IRPN}

published:
  - dataset: digits
    variant: strong
    tolerances: [1e-2, 1e-6]
    values: {IRPN: {outer: [null, 6]}}
paper_data: [digits]
claims:
  - says: IRPN needs fewer iterations than LHAC.
    where: Nowhere
    datasets: digits
    check: {kind: beats, solvers: IRPN, rivals: LHAC, variants: [strong, weak], measure: iterations, at: 1e-6, factor: 1.5, across: all}
  - says: IRPN and LHAC need about as many iterations.
    where: Nowhere
    ours: true
    check: {kind: similar, solvers: IRPN, rivals: LHAC, variants: strong, measure: iterations, at: 1e-6, factor: 1.1}
  - says: IRPN's lead over LHAC is greater under a weak penalty.
    where: Nowhere
    check: {kind: widens, solvers: IRPN, rivals: LHAC, variants: [strong, weak], measure: iterations, at: 1e-6}
  - says: IRPN's iterations are the invented ones.
    where: Nowhere
    check: {kind: published, solvers: IRPN, variants: strong, measure: outer, at: 1e-6, within: 0.1, slack: 2}
  - says: LHAC converges.
    where: Nowhere
    check: {kind: reaches, solvers: LHAC, variants: weak, measure: iterations, at: [1e-2, end]}
  - says: IRPN converges superlinearly.
    where: Nowhere
    check: {kind: order, solvers: IRPN, variants: strong, at_least: 1.15, at_most: 3}
  - says: IRPN's iterations hardly grow with the samples.
    where: Nowhere
    check: {kind: slope, solvers: IRPN, variants: sizes, x: samples, measure: iterations, at_least: -1, at_most: 1}
