title: A race on a covariance whose diagonal is not penalised
problem: {type: covariance, l1: 0.3, penalize_diagonal: false, input: samples}
datasets:
  - {generate: {kind: covariance, samples: 30, features: 6}}
solvers: [quic, wspn]
race: true
stop: {tolerances: 1e-7}
