extends: speed-untuned
title: wspn's whole call on two threads against one
notes: [Each is timed at the loosest tolerance that reaches the gap.]
solvers:
  - {name: wspn, label: two threads}
  - {name: wspn, label: one thread, max_threads: 1}
variants:
  - {label: logistic}
  - {label: lasso, problem: {type: least-squares}, data: {threshold: null}}
  - {label: path, problem: {l1: lambda_max / 100, path: 50}, stop: {tolerances: [1e-6]}}
threads: 2
race: false
tables:
  - {name: threads, title: The gain of a second thread, kind: speed, of: two threads}
