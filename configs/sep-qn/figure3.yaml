title: "SEP-QN, Figure 3: time against features, samples and terms"
paper: SEP-QN
notes:
  - The paper does not give its groups; each term here is a window of 20 features, evenly spaced.
  - Runs stop on the residual, since a certified optimum at every size would take longer than they.
problem: {type: logistic, l1: 2/N}
datasets: [gisette, epsilon]
solvers:
  - {name: sep-qn, label: SEP-QN}
  - {name: sep-qn, label: SEP-QN with memory 10, memory: 10}
  - {name: sep-qn, label: SEP-QN with inner gap 50%, accuracy: 0.5}
variants:
  - {label: features, only: gisette, problem: {tv: 2/N}, data: {columns: [1000, 2000, 3000, 4000, 5000]}}
  - label: samples
    only: epsilon
    problem: {tv: 2/N}
    data: {rows: [20000, 50000, 100000, 200000, 300000]}
  - label: terms
    only: epsilon
    problem: {group: {weight: 2/N, size: 20, count: [10, 30, 100, 300, 1000]}}
    data: {rows: 300000}
stop: {metric: residual, tolerances: [1e-5], max_seconds: 600}
repetitions: 5
reference: false
full: {stop: {max_seconds: 1800}}

figures:
  - {name: figure3a, title: Figure 3(a), kind: scaling, x: features, variants: features}
  - {name: figure3b, title: Figure 3(b), kind: scaling, x: samples, variants: samples}
  - {name: figure3c, title: Figure 3(c), kind: scaling, x: terms, variants: terms}

paper_data: [gisette, epsilon]
claims:
  - says: SEP-QN's time grows at most linearly with the number of features (a slope up to 1.3).
    where: Figure 3(a)
    datasets: gisette
    check:
      kind: slope
      solvers: sep-qn
      variants: features
      x: features
      at_most: 1.3
    over: &settings {what: its memory or its inner stopping test, by: solvers}
  - says: SEP-QN's time grows at most linearly with the number of samples (a slope up to 1.3).
    where: Figure 3(b)
    datasets: epsilon
    check:
      kind: slope
      solvers: sep-qn
      variants: samples
      x: samples
      at_most: 1.3
    over: *settings
  - says: SEP-QN's time grows at most linearly with the number of terms (a slope up to 1.3).
    where: Figure 3(c)
    datasets: epsilon
    check: {kind: slope, solvers: sep-qn, variants: terms, x: terms, at_most: 1.3}
    over: *settings
