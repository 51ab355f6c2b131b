title: wspn's whole call against the fastest outside library, on data that it was not tuned on
notes:
  - Each solver is timed at the loosest of its own tolerances that reaches the gap.
  - A solver that took twice as long as the runner-up was given up, and shows as missed.
  - The lasso fits a set's real target if it has one, and otherwise its classes as -1 and 1.
problem: {type: logistic, l1: [lambda_max / 20, lambda_max / 200], path: 1}

# Keep these out of any tuning. A `path` is looked for in PNBENCH_DATA. cpusmall is from Delve,
# MNIST by LeCun, Cortes and Burges, and dorothea, madelon and arcene from the feature selection
# challenge of Guyon (2003).
datasets:
  - {path: cpusmall.npz, label: cpusmall, threshold: median, normalize: standardize}
  - {path: mnist_5k.csv.gz, label: MNIST slice (4 vs 9), classes: [4, 9], normalize: max}
  - {path: dorothea_train_nonempty_columns.svm.xz, label: dorothea}
  - {path: madelon_train_valid.npz, label: madelon, normalize: standardize}
  - {path: arcene_train_valid.npz, label: arcene, normalize: standardize}
  # Two tall sparse shapes with a few hundred columns, and a small wide one.
  - path: mnist_5k.csv.gz
    label: MNIST slice (300 pixels)
    classes: [[0, 1, 2, 3, 4], rest]
    columns: 300
    normalize: max
  - {name: news20, label: news20 slice (300 columns), columns: 300}
  - {path: arcene_train_valid.npz, label: arcene slice (72 × 7000), rows: 72, columns: 7000, normalize: standardize}
  # Gisette's recipe on MNIST, with new random draws.
  - path: mnist49_products_6000x5000.npz
    label: MNIST products (generated)
    normalize: max
    repetitions: 1
  - {name: news20, repetitions: 1}
  - {name: covtype, label: covtype, classes: [2, 1], repetitions: 1}

# The order changes no time. The race is shortest if a library that often wins comes early.
solvers:
  - wspn
  - skglm
  - &cyanure {name: cyanure, label: Cyanure}
  - &liblinear {name: liblinear, label: LIBLINEAR, package: official}
  # Its looser tolerances reach none of these gaps, and each takes R a garbage collection.
  - &glmnet {name: glmnet, label: glmnet, first_tolerance: 0.01}
  - celer
  - scikit-learn
variants:
  - {label: logistic}
  # LIBLINEAR would penalise the intercept, and celer fits none for this loss.
  - label: logistic with an intercept
    problem: {intercept: true}
    solvers: [wspn, skglm, *cyanure, *glmnet, scikit-learn]
  - label: lasso
    problem: {type: least-squares}
    data: {threshold: null}
    solvers: &lasso
      - wspn
      - celer
      - scikit-learn
      - skglm
      - *cyanure
      - *glmnet
      - {name: scikit-learn, label: scikit-learn without Gram, gram: false}
  - label: lasso with an intercept
    problem: {type: least-squares, intercept: true}
    data: {threshold: null}
    solvers: *lasso
  - label: path
    problem: {l1: lambda_max / 100, path: 50}
    stop: {tolerances: [1e-6]}
    solvers: [wspn, *glmnet, *liblinear, *cyanure, skglm, celer, scikit-learn]
  - label: path with an intercept
    problem: {l1: lambda_max / 100, path: 50, intercept: true}
    stop: {tolerances: [1e-6]}
    solvers: [wspn, *glmnet, skglm, *cyanure, scikit-learn]
  # Further methods and storage for the libraries, on the data where they could win.
  - label: lasso
    only: &tall [cpusmall, MNIST slice (4 vs 9), madelon, MNIST slice (300 pixels), news20 slice (300 columns), covtype]
    problem: {type: least-squares}
    data: {threshold: null}
    solvers: &gram
      - {name: skglm, label: skglm (GramCD), method: gram, storage: dense}
      - {name: skglm, label: skglm (greedy GramCD), method: greedy-gram, storage: dense}
  - label: lasso with an intercept
    only: *tall
    problem: {type: least-squares, intercept: true}
    data: {threshold: null}
    solvers: *gram
  - label: lasso
    only: &sparse
      - MNIST slice (4 vs 9)
      - MNIST slice (300 pixels)
      - news20 slice (300 columns)
      - MNIST products (generated)
      - covtype
    problem: {type: least-squares}
    solvers: &dense-lasso
      - {name: celer, label: celer (dense), storage: dense}
      - &dense-skglm {name: skglm, label: skglm (dense), storage: dense}
      - &dense-cyanure {name: cyanure, label: Cyanure (dense), storage: dense}
      - &dense-glmnet {<<: *glmnet, label: glmnet (dense), storage: dense}
  - label: lasso with an intercept
    only: *sparse
    problem: {type: least-squares, intercept: true}
    solvers: *dense-lasso
  - label: logistic
    only: *sparse
    solvers: &dense-logistic
      - *dense-cyanure
      - *dense-skglm
      - {name: skglm, label: skglm (descent), method: descent}
      - *dense-glmnet
      - {<<: *glmnet, label: glmnet (modified Newton), method: modified-newton}
  - {label: logistic with an intercept, only: *sparse, problem: {intercept: true}, solvers: *dense-logistic}
  - label: path
    only: *sparse
    problem: {l1: lambda_max / 100, path: 50}
    stop: {tolerances: [1e-6]}
    solvers: *dense-logistic
  - label: path with an intercept
    only: *sparse
    problem: {l1: lambda_max / 100, path: 50, intercept: true}
    stop: {tolerances: [1e-6]}
    solvers: *dense-logistic
stop: {metric: gap, tolerances: [1e-8], max_seconds: 12}
race: true
repetitions: 3

figures: []
tables:
  - name: logistic
    title: l1 logistic regression
    kind: speed
    of: wspn
    variants: [logistic, logistic with an intercept]
  - {name: lasso, title: The lasso, kind: speed, of: wspn, variants: [lasso, lasso with an intercept]}
  - name: path
    title: A logistic path of 50 weights
    kind: speed
    of: wspn
    variants: [path, path with an intercept]
