title: Every kind of problem but the network
problem: {type: least-squares}
datasets:
  - {generate: {kind: regression, samples: 40, features: 8, density: 1, correlation: 0.3, seed: 2}, label: generated linear}
  - {generate: {kind: covariance, samples: 12, features: 6}, label: generated modules}
  - {generate: {kind: mrf, samples: 50, features: 4, states: 2, edge_probability: 0.5}, label: generated field}
  - {name: digits, rows: 60, normalize: max, label: tasks}
  - {values: [[1, 4, 2, 0, 0], [1, 0, 0, 2, 2]], label: bowl}
solvers: [sparsa]
variants:
  - {label: fused, only: generated linear, problem: {l1: 1e-2, tv: 1e-2}, start: {normal: 2}}
  - {label: windows, only: generated linear, problem: {l1: 1e-2, group: {weight: 1e-2, size: 4, count: 3, norm: inf}}, solvers: [sep-qn]}
  - {label: listed, only: generated linear, problem: {group: {weight: 1e-2, indices: [[0, 1], [2, 5]]}, l2: 1e-3}}
  - {label: own, only: generated linear, problem: {type: "own.py:scaled", l1: 1e-2, options: {factor: 2}}, solvers: [{name: "own.py:Ista", share: [0.5, 1]}]}
  - {label: covariance, only: generated modules, problem: {type: covariance, l1: 0.3, input: samples}}
  - {label: field, only: generated field, problem: {type: mrf, group: 2, l2: 0.5, states: 2}}
  - label: tasks
    only: tasks
    problem: {type: multitask, dirty: true, cross_validate: {l1: [0.02], group: [0.05, 5], folds: 2}}
    solvers: [quic-dirty]
  - {label: bowl, only: bowl, problem: {type: polynomial, l1: 1}, start: {values: [4, -3]}}
stop: {tolerances: 1e-7}
reference: false
figures:
  - {name: weights, title: Weights, kind: weights, solvers: quic-dirty, variants: tasks, features: 20}
  - {name: path, title: Path, kind: trajectory, solvers: sparsa, variants: bowl}
