title: The speed comparison with l1 three times larger and smaller
problem: {type: logistic, l1: [5e-5/3, 5e-5*3]}
datasets:
  - {name: colon-cancer, normalize: rows, problem: {l1: [5e-4/3, 5e-4*3]}}
  - {name: a9a, problem: {l1: [1e-4/3, 1e-4*3]}}
  - {name: fashion-mnist, classes: [0, 6], normalize: max, problem: {l1: [5e-4/3, 5e-4*3]}}
  - name: news20-multiclass
    label: news20 (1–10 vs 11–20)
    classes: [[1, 2, 3, 4, 5, 6, 7, 8, 9, 10], rest]
    normalize: rows
    problem: {l1: [2e-5/3, 2e-5*3]}
  - rcv1
solvers:
  - wspn
  - {name: liblinear, label: LIBLINEAR, package: official}
  - skglm
  - celer
  - {name: cyanure, label: Cyanure}
stop: {metric: gap, tolerances: [1e-8], max_seconds: 3}
full: {repetitions: 5, stop: {max_seconds: 60}}

figures: []
tables:
  - {name: speed, title: Seconds to a relative gap of 1e-8, kind: speed, of: wspn}
