title: Every way to read and prepare data
problem: {type: logistic, l2: 1/N}
datasets:
  - {path: train.svm, test: test.svm, features: 4, zero_based: true, label: pairs, normalize: rows}
  - {path: table.csv, label_column: grade, header: true, decimal: ",", encoding: cp1252, threshold: median, normalize: range}
  - {path: arrays.npz, variable: inputs, label_column: kind, normalize: standardize}
  - {name: digits, classes: [[1, 7], rest], rows: 80, columns: 20, split: {per_class: 5, seed: 3}}
  - path: arrays.npz
    label: transposed
    variable: inputs
    label_column: none
    transpose: true
    problem: {type: mrf, group: 0.5, states: 4}
solvers: [sparsa]
stop: {metric: residual, tolerances: 1e-7}
