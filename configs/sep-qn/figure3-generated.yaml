title: "SEP-QN, Figure 3 on generated data"
paper: SEP-QN
notes:
  - These are generated data, not the paper's.
  - Each group term is a window of 20 features; the windows are evenly spaced.
  - Their weight is 0.2/N, a tenth of the paper's, since a thousand of them overlap 25 deep.
problem: {type: logistic, l1: 2/N}
datasets:
  - generate: {samples: 32000, features: 1600}
solvers:
  - {name: sep-qn, label: SEP-QN}
variants:
  - {label: features, problem: {tv: 2/N}, data: {rows: 8000, columns: [200, 400, 800, 1600]}}
  - {label: samples, problem: {tv: 2/N}, data: {rows: [4000, 8000, 16000, 32000], columns: 800}}
  - label: terms
    problem: {group: {weight: 0.2/N, size: 20, count: [10, 30, 100, 300, 1000]}}
    data: {rows: 8000, columns: 800}
stop: {metric: residual, tolerances: [1e-6], max_seconds: 30}
reference: false
repetitions: 2
full: {repetitions: 5}

figures:
  - {name: figure3a, title: Figure 3(a), kind: scaling, x: features, variants: features}
  - {name: figure3b, title: Figure 3(b), kind: scaling, x: samples, variants: samples}
  - {name: figure3c, title: Figure 3(c), kind: scaling, x: terms, variants: terms}

paper_data: [gisette, epsilon]
claims:
  - says: Time grows at most linearly with the number of features (a slope up to 1.3).
    where: Figure 3(a)
    datasets: gisette
    check:
      kind: slope
      solvers: sep-qn
      variants: features
      x: features
      at_most: 1.3
  - says: Time grows at most linearly with the number of samples (a slope up to 1.3).
    where: Figure 3(b)
    datasets: epsilon
    check:
      kind: slope
      solvers: sep-qn
      variants: samples
      x: samples
      at_most: 1.3
  - says: Time grows at most linearly with the number of terms (a slope up to 1.3).
    where: Figure 3(c)
    datasets: epsilon
    check: {kind: slope, solvers: sep-qn, variants: terms, x: terms, at_most: 1.3}
