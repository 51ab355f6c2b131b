title: Time to a relative gap of 1e-8, against outside libraries
notes:
  - An outside library's time is that of its loosest tolerance that reaches the gap.
  - A solver that needs more than max_seconds has missed; the ratio is to those that did not.
problem: {type: logistic, l1: 5e-5}
datasets:
  - {name: colon-cancer, normalize: rows, problem: {l1: 5e-4}}
  - {name: a9a, problem: {l1: 1e-4}}
  - {name: fashion-mnist, classes: [0, 6], normalize: max, problem: {l1: 5e-4}}
  - name: news20-multiclass
    label: news20-multiclass (1–10 vs 11–20)
    classes: [[1, 2, 3, 4, 5, 6, 7, 8, 9, 10], rest]
    normalize: rows
    problem: {l1: 2e-5}
  - rcv1
solvers:
  - wspn
  - {name: liblinear, label: LIBLINEAR, package: official}
  - skglm
  - celer
  - {name: cyanure, label: Cyanure}
stop: {metric: gap, tolerances: [1e-8], max_seconds: 2}
repetitions: 5
threads: 1
full: {stop: {max_seconds: 60}}

figures:
  - {name: speed, title: "l1 logistic regression", x: seconds, log_x: true}
tables:
  - {name: speed, title: Seconds to a relative gap of 1e-8, kind: speed, of: wspn}
