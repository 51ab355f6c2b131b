extends: _base.yaml
fill: {subject: the keys of the second release, divisor: 20}
notes: null
datasets:
  - {name: digits, classes: [4, 9], normalize: max}
  - {generate: {samples: 80, features: 6, redraw: true}, label: generated pairs, repetitions: 3}
solvers:
  - {name: irpn, label: IRPN (as printed), rho: 1}
  - {name: irpn, label: IRPN (as published), rho: 1, inner_test: published}
  - {name: cgd, label: CGD}
variants:
  - {label: plain, only: digits, options: {order: cyclic}}
  - {label: intercept, only: generated pairs, problem: {intercept: true}, start: {normal: 0.1, redraw: true}, solvers: [wspn], stop: {metric: relative_residual}}
  - {label: path, only: digits, problem: {path: 4}, solvers: [wspn], stop: {metric: residual, tolerances: [1e-6]}}
  - {label: searched, only: digits, solvers: [prox-svrg], stop: {tolerances: [1e-1], max_passes: 40}}
search: {option: step, values: [0.3, 1], cost: passes}
repetitions: 2
perturb: true
seed: 1
figures:
  - {name: curves, variants: plain, x: [iterations, seconds]}
tables:
  - {name: counts, variants: [plain, intercept, path], measures: [iterations, seconds]}
paper_data: [digits]
claims:
  - says: IRPN, <form>, needs fewer iterations than CGD.
    where: Nowhere
    forms: [as printed, as published]
    check: {kind: beats, solvers: IRPN, rivals: CGD, variants: plain, measure: iterations, at: 1e-6}
  - says: IRPN converges superlinearly.
    where: Nowhere
    check: {kind: rate, solvers: IRPN (as printed), variants: plain, is: superlinear}
