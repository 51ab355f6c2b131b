title: A study of the keys of the third release
paper: A test
problem: {type: logistic, l1: lambda_max / 20}
datasets:
  - {name: digits, classes: [4, 9], normalize: max}
solvers:
  - {name: pnopt, label: PNOPT (as printed), diagnostics: true}
  - {name: pnopt, label: PNOPT (our repair), memory: 5}
  - {name: irpn, label: IRPN}
add_solvers: [{name: sparsa, label: Added}]
variants:
  - {label: plain}
stop: {metric: gap, tolerances: [1e-2, 1e-8]}
figures:
  - {name: curves, x: [iterations, seconds]}
  - {name: steps, x: iterations, y: [step_length, error_ratio]}
tables:
  - {name: counts, measures: [iterations, evaluations]}
chosen_data: [digits]
claims:
  - says: PNOPT, <form>, needs fewer iterations than IRPN.
    where: Nowhere
    forms: [as printed]
    our_forms: [our repair]
    caveat: {reason: The memory is our choice., datasets: digits, variants: plain, at: 1e-8}
    check: {kind: beats, solvers: PNOPT, rivals: IRPN, measure: iterations}
  - says: IRPN ends with unit steps.
    where: Nowhere
    check: {kind: unit_steps, solvers: IRPN}
  - says: The gap of IRPN is bounded.
    where: Nowhere
    check: {kind: bound, solvers: IRPN, column: gap, constant: 2, ratio: 0.9, power: 1, relative: true}
