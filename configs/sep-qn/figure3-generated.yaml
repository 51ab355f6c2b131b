extends: sep-qn/figure3
title: "SEP-QN, Figure 3 on generated data"
notes:
  - These are generated data, not the paper's.
  - Each group term is a window of 20 features; the windows are evenly spaced.
  - Their weight is 0.2/N, a tenth of the paper's, since a thousand of them overlap 25 deep.
datasets:
  - generate: {samples: 32000, features: 1600}
variants:
  - {label: features, problem: {tv: 2/N}, data: {rows: 8000, columns: [200, 400, 800, 1600]}}
  - {label: samples, problem: {tv: 2/N}, data: {rows: [4000, 8000, 16000, 32000], columns: 800}}
  - label: terms
    problem: {group: {weight: 0.2/N, size: 20, count: [10, 30, 100, 300, 1000]}}
    data: {rows: 8000, columns: 800}
stop: {tolerances: [1e-6]}
