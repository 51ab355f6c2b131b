title: wspn's whole call on groups, fusion and several tasks, on data that it was not tuned on
notes:
  - Each solver is timed at the loosest of its own tolerances that reaches the gap.
  - A solver that took twice as long as the runner-up was given up, and shows as missed.
problem: {type: logistic, path: 1}

# Keep these out of any tuning. configs/speed-untuned.yaml gives their sources. The covtype slice is
# by Blackard, Dean and Anderson.
datasets:
  - {path: mnist_5k.csv.gz, label: MNIST slice (4 vs 9), classes: [4, 9], normalize: max}
  - {path: madelon_train_valid.npz, label: madelon, normalize: standardize}
  - {path: arcene_train_valid.npz, label: arcene, normalize: standardize}
  - path: mnist49_products_6000x5000.npz
    label: MNIST products (generated)
    normalize: max
    repetitions: 1
  - {path: dorothea_train_nonempty_columns.svm.xz, label: dorothea}
  - {name: news20, repetitions: 1}
  - {path: mnist_5k.csv.gz, label: MNIST slice, normalize: max}
  - {path: covtype_20000rows_uci_slice.csv, label: covtype slice, normalize: standardize}

solvers: [wspn]
variants:
  - label: groups
    only: &dense [MNIST slice (4 vs 9), madelon, arcene, MNIST products (generated)]
    problem: &groups {group: {weight: [lambda_max / 5, lambda_max / 50], size: 10}}
    solvers:
      - wspn
      - &adelie
        name: program
        label: adelie
        command: [../.venv/peers-python/bin/python, peers/structured.py, adelie]
        layout: either
        reruns: true
        takes_structure: true
        per_decade: 4
        first_tolerance: 0.1
      - &ista
        name: program
        label: SPAMS (ISTA)
        command: [../.venv/peers-python/bin/python, peers/structured.py, spams]
        layout: either
        reruns: true
        takes_structure: true
        per_decade: 8
        first_tolerance: 0.21
        method: ista
      - skglm
      - {name: skglm, label: skglm (block descent), method: descent}
      - &fista {<<: *ista, label: SPAMS (FISTA), method: fista}
  # These two sets are stored sparse, and are dense enough for a dense copy to compete.
  - label: groups
    only: &filled [MNIST slice (4 vs 9), MNIST products (generated)]
    problem: *groups
    solvers:
      - {<<: *adelie, label: adelie (dense), layout: dense}
      - &dense-ista {<<: *ista, label: "SPAMS (ISTA, dense)", layout: dense}
  - {label: groups, only: [dorothea, news20], problem: *groups, solvers: [wspn, *adelie, *ista, *fista]}
  - label: sparse groups
    only: *dense
    problem: &sparse {l1: lambda_max / 40, group: {weight: lambda_max / 20, size: 10}}
    solvers: [wspn, *ista, skglm, *fista]
  - {label: sparse groups, only: *filled, problem: *sparse, solvers: [*dense-ista]}
  - {label: sparse groups, only: dorothea, problem: *sparse, solvers: [wspn, *ista, *fista]}
  - label: fused
    only: *dense
    problem: {l1: lambda_max / 100, tv: lambda_max / 10}
    solvers: &fused
      - wspn
      - &copt
        name: program
        label: copt
        command: [../.venv/peers-python/bin/python, peers/structured.py, copt]
        layout: either
        reruns: true
        takes_structure: true
        per_decade: 8
        first_tolerance: 0.21
        accelerated: false
      - *ista
      - {<<: *copt, label: copt (accelerated), accelerated: true}
  - label: fused
    only: *filled
    problem: {l1: lambda_max / 100, tv: lambda_max / 10}
    solvers: &dense-fused [{<<: *copt, label: copt (dense), layout: dense}, *dense-ista]
  # On MNIST products, the libraries need most of the budget even for the larger weight.
  - label: fused weakly
    only: [MNIST slice (4 vs 9), madelon, arcene]
    problem: {l1: lambda_max / 100, tv: lambda_max / 100}
    solvers: *fused
  - label: fused weakly
    only: MNIST slice (4 vs 9)
    problem: {l1: lambda_max / 100, tv: lambda_max / 100}
    solvers: *dense-fused
  - label: several tasks
    only: [MNIST slice, covtype slice]
    problem: {type: multitask, group: [lambda_max / 5, lambda_max / 50]}
    solvers: [wspn, *ista, *fista]
  - label: several tasks
    only: MNIST slice
    problem: {type: multitask, group: [lambda_max / 5, lambda_max / 50]}
    solvers: [*dense-ista]
stop: {metric: gap, tolerances: [1e-6], max_seconds: 12}
race: true
repetitions: 3

figures: []
tables:
  - {name: groups, title: Groups, kind: speed, of: wspn, variants: [groups, sparse groups]}
  - {name: fused, title: Fusion, kind: speed, of: wspn, variants: [fused, fused weakly]}
  - {name: tasks, title: Several tasks, kind: speed, of: wspn, variants: several tasks}
