extends: speed-untuned
title: wspn's whole call against the fastest outside library, on the data that it was tuned on
datasets:
  - {name: colon-cancer, normalize: rows}
  - {path: abalone_scale.xz, label: abalone, threshold: median}
  - {name: mfeat, label: mfeat (0–4 vs 5–9), classes: [[0, 1, 2, 3, 4], rest], normalize: standardize}
  - {name: a9a}
  - {name: fashion-mnist, classes: [0, 6], normalize: max}
  - path: cifar10_train_first4000.npz
    label: CIFAR-10 slice (vehicles vs animals)
    classes: [[0, 1, 8, 9], rest]
    normalize: max
  - {path: rcv1_slice12938.binary.svm.bz2, label: RCV1 slice}
  - name: news20-multiclass
    label: news20-multiclass (1–10 vs 11–20)
    classes: [[1, 2, 3, 4, 5, 6, 7, 8, 9, 10], rest]
    normalize: rows

# Those of speed-untuned, with the names of these data sets under `only`.
variants:
  - {label: logistic}
  # LIBLINEAR would penalise the intercept, and celer fits none for this loss.
  - label: logistic with an intercept
    problem: {intercept: true}
    solvers: &with-intercept [wspn, glmnet, skglm, &cyanure {name: cyanure, label: Cyanure}, scikit-learn]
  - label: lasso
    problem: {type: least-squares}
    data: {threshold: null}
    solvers: &lasso
      - wspn
      - glmnet
      - skglm
      - celer
      - *cyanure
      - scikit-learn
      - {name: scikit-learn, label: scikit-learn without Gram, gram: false}
  - label: lasso with an intercept
    problem: {type: least-squares, intercept: true}
    data: {threshold: null}
    solvers: *lasso
  - label: path
    problem: {l1: lambda_max / 100, path: 50}
    stop: {tolerances: [1e-6]}
  - label: path with an intercept
    problem: {l1: lambda_max / 100, path: 50, intercept: true}
    stop: {tolerances: [1e-6]}
    solvers: *with-intercept
  # Further methods and storage for the libraries, on the data where they could win.
  - label: lasso
    only: &tall [abalone, mfeat (0–4 vs 5–9), a9a, fashion-mnist, CIFAR-10 slice (vehicles vs animals)]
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
    only: &sparse [a9a]
    problem: {type: least-squares}
    solvers: &dense-lasso
      - {name: celer, label: celer (dense), storage: dense}
      - &dense-skglm {name: skglm, label: skglm (dense), storage: dense}
      - &dense-cyanure {name: cyanure, label: Cyanure (dense), storage: dense}
      - &dense-glmnet {name: glmnet, label: glmnet (dense), storage: dense}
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
      - {name: glmnet, label: glmnet (modified Newton), method: modified-newton}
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
