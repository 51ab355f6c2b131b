title: wspn's whole call on covariance selection, on data that it was not tuned on
notes:
  - Each solver is timed at the loosest of its own tolerances that reaches the gap.
  - The sets of samples are standardised, so every matrix holds correlations.
problem: {type: covariance, l1: [0.7, 0.4], path: 1}

# Keep these out of any tuning. configs/speed-untuned.yaml gives the sources of the last three.
datasets:
  - Leukemia
  - {name: hereditarybc, problem: {l1: [0.8, 0.7]}}
  - {path: arcene_train_valid.npz, label: arcene slice, columns: 1000, normalize: standardize}
  - path: mnist_5k.csv.gz
    label: MNIST slice
    label_column: last
    normalize: standardize
    problem: {l1: [0.4, 0.1]}
  - {path: madelon_train_valid.npz, label: madelon, normalize: standardize, problem: {l1: 0.04}}
solvers:
  - wspn
  - &fast
    name: program
    label: glassoFast
    command: [../.venv/peers-r/bin/Rscript, --vanilla, peers/glasso_fast.R]
    layout: dense
    reruns: true
    takes_path: true
    options: {warm: true}
    first_tolerance: 10
    per_decade: 4
  - glasso
variants:
  - {label: one weight}
  # The weights fall from lambda_max to each of the set's own.
  - label: path
    problem: {path: 20}
    solvers:
      - wspn
      # It may reach the gap even at a tolerance of 18. At 100 it may never end.
      - {<<: *fast, first_tolerance: 18}
      - {<<: *fast, label: glassoFast (cold), options: {warm: false}, first_tolerance: 18}
    stop: {max_seconds: 30}
stop: {metric: gap, tolerances: [1e-6], max_seconds: 5}
race: true
repetitions: 3

figures: []
tables:
  - {name: covariance, title: Covariance selection, kind: speed, of: wspn, variants: one weight}
  - {name: path, title: A covariance path of 20 weights, kind: speed, of: wspn, variants: path}
