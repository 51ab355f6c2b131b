title: Functions, a benchopt file and a solver that measures itself, written for the third release
problem: {type: least-squares, l1: 5e-2}
datasets:
  - {generate: {kind: regression, samples: 40, features: 6}}
solvers:
  - {name: functions.py:fit, share: [0.5, 1]}
  - {name: function, call: functions.py:on_the_matrix, layout: rows}
  - {name: function, call: functions.py:to_tolerance, reruns: tolerance, first_tolerance: 0.1, per_decade: 1}
  - {name: function, call: functions.py:for_iterations, reruns: iterations, options: {share: 0.5}}
  - {name: benchopt, file: benchmark/solvers/ista.py, share: 1.0}
  - functions.py:Measured
variants:
  - {label: plain}
  - {label: intercept, problem: {intercept: true}}
stop: {tolerances: [1e-3, 1e-7]}
