title: Memory and time per iteration on a large generated set
problem: {type: logistic, l1: lambda_max / 20}
datasets:
  - {generate: {samples: 100000, features: 2000}, rows: [10000, 100000]}
solvers: [lhac, sep-qn, wspn]
stop: {metric: residual, tolerances: [1e-8], max_seconds: 60}
reference: false
fresh_workers: true

figures: []
tables:
  - name: scale
    title: Ten times the rows
    measures: [iterations, seconds_per_iteration, peak_memory_mb]
