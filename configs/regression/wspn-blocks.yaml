title: "Regression check: WSPN on groups, total variation, several tasks and covariances"
problem: {type: logistic, l1: 2e-3}
datasets:
  - {name: digits, label: groups, classes: [4, 9], normalize: max, problem: {group: {weight: 1e-2, size: 4}}}
  - {generate: {samples: 60, features: 600}, label: generated and fused, problem: {l1: lambda_max / 10, tv: lambda_max / 10}}
  - {name: digits, label: several tasks, rows: 300, normalize: max, problem: {type: multitask, group: 5e-2}}
  - generate: {kind: regression, samples: 40, features: 100}
    label: generated samples
    normalize: standardize
    problem: {type: covariance, input: samples, l1: 0.2}
solvers: [wspn]
stop: {metric: gap, tolerances: [1e-4, 1e-9]}
