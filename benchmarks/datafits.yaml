title: wspn's whole call on Poisson, Huber and non-negative regression, on data that it was not tuned on
notes:
  - Each solver is timed at the loosest of its own tolerances that reaches the gap.
  - A solver that took twice as long as the runner-up was given up, and shows as missed.
  - The counts are cpusmall's whole percentages, the digit of an MNIST image, and elsewhere the class as 0 or 1.
  - scikit-learn has no l1 penalty for Poisson's loss, and of these libraries only skglm solves our Huber problem.
problem: {type: poisson, l1: [lambda_max / 20, lambda_max / 200], path: 1, intercept: true}

# Keep these out of any tuning. configs/speed-untuned.yaml gives their sources.
datasets:
  - {path: cpusmall.npz, label: cpusmall, normalize: standardize}
  - {path: mnist_5k.csv.gz, label: MNIST slice, label_column: last, normalize: max}
  - {path: dorothea_train_nonempty_columns.svm.xz, label: dorothea, classes: [1, -1]}
  - {path: madelon_train_valid.npz, label: madelon, classes: [1, -1], normalize: standardize}
  - {path: arcene_train_valid.npz, label: arcene, classes: [1, -1], normalize: standardize}
solvers: [wspn, glmnet, skglm]
variants:
  - {label: Poisson}
  - {label: Huber, problem: {type: huber, delta: 0.5}, solvers: [wspn, skglm]}
  - label: non-negative lasso
    problem: &non-negative {type: least-squares, lower: 0}
    solvers:
      - wspn
      - glmnet
      - skglm
      - celer
      - scikit-learn
      - {name: scikit-learn, label: scikit-learn without Gram, gram: false}
  # Further methods and storage for the libraries, on the data where they could win.
  - label: Poisson
    only: MNIST slice
    solvers:
      - &dense-glmnet {name: glmnet, label: glmnet (dense), storage: dense}
      - &dense-skglm {name: skglm, label: skglm (dense), storage: dense}
  - {label: Huber, only: MNIST slice, problem: {type: huber, delta: 0.5}, solvers: [*dense-skglm]}
  - label: non-negative lasso
    only: MNIST slice
    problem: *non-negative
    solvers: [*dense-glmnet, *dense-skglm, {name: celer, label: celer (dense), storage: dense}]
  - label: non-negative lasso
    only: [cpusmall, MNIST slice, madelon]
    problem: *non-negative
    solvers:
      - {name: skglm, label: skglm (GramCD), method: gram, storage: dense}
      - {name: skglm, label: skglm (greedy GramCD), method: greedy-gram, storage: dense}
stop: {metric: gap, tolerances: [1e-8], max_seconds: 10}
race: true
repetitions: 3

figures: []
tables:
  - {name: poisson, title: Poisson regression, kind: speed, of: wspn, variants: Poisson}
  - {name: huber, title: Huber regression, kind: speed, of: wspn, variants: Huber}
  - {name: non-negative, title: The non-negative lasso, kind: speed, of: wspn, variants: non-negative lasso}
