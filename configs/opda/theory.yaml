title: "OPDA, Theorems 16 and 20: linear convergence, and O(1/T) without convexity"
paper: OPDA
notes:
  - >-
    The two samples are f1 = (x − 4)² and f2 = x², with λ = 2, so L = μ = 2 and x* = 1. Batches of one,
    η = 0.05/L and m = 100 meet Theorem 16's assumptions, and its bound (33) falls by 0.575 in each epoch.
    The mirrored samples have f1 = (x + 4)². A fair coin between the two problems meets Assumption 15.
  - >-
    On a9a with l2 = 0.01, μ = 0.02 and L = 3.52. Batches of one, η = 0.05/L and m = N give a factor of
    0.44, so 0.575 bounds that too.
  - >-
    The eight samples are (x − 16)² and seven times x², with the same λ and x*. Theorem 20 sets batches of
    4, m = 2 and η = 1/16. From x = 0.9 its bound (68) is 10.24/T. Its proof ends with twice that, which we use.
  - >-
    There the residual is the size of the gradient mapping G for 0 < x ≤ 1. If G takes its sign from a
    batch, the squared residual is at most twice the mean of G². So the theorem puts the mean residual
    below √(40.96/T).
  - The batches are drawn independently, as the proofs assume. The control is Prox-SGD with batches of one, which has no variance reduction.
problem: {type: least-squares, l1: 2}
datasets:
  - {label: two samples, values: [[1, 4], [1, 0]], label_column: last}
  - {label: "two samples, mirrored", values: [[1, -4], [1, 0]], label_column: last}
  - {name: a9a, repetitions: 10, problem: {type: logistic, l1: 1e-3, l2: 0.01}}
  - label: eight samples
    values: [[1, 16], [1, 0], [1, 0], [1, 0], [1, 0], [1, 0], [1, 0], [1, 0]]
    label_column: last
solvers:
  - {name: prox-svrg, label: Prox-SVRG}
  - {name: opda-fm, label: OPDA-FM (as printed), printed: true}
  - {name: opda-fm, label: OPDA-FM (Remark 4)}
  - {name: prox-sgd, label: Prox-SGD, batch_size: 1}
variants:
  - label: Theorem 16
    only: &two [two samples, "two samples, mirrored"]
    options: {step: 0.025, batch_size: 1, epoch_length: 100, sampling: independent}
  - {label: Theorem 16, only: a9a, options: {step: 0.0142, batch_size: 1, sampling: independent}}
  - label: full batch
    only: *two
    options: {step: 0.025, batch_size: 2, epoch_length: 100}
    solvers: [{name: opda-fm, label: OPDA-FM (as printed), printed: true}]
  - label: Theorem 20
    only: eight samples
    options: {step: 0.0625, batch_size: 4, epoch_length: 2, sampling: independent}
    start: {values: [0.9]}
    stop: {metric: residual, tolerances: [1e-3], max_iterations: 100}
stop: {metric: gap, tolerances: [1e-10], max_iterations: 25}
repetitions: 20

figures:
  - {name: theorem16, title: "Theorem 16: the gap and its bound", variants: Theorem 16, x: iterations}
  - {name: theorem20, title: "Theorem 20: the gradient mapping and its bound", variants: Theorem 20, x: iterations}
tables:
  - {name: ends, title: Where each run ends, measures: [iterations, gap, residual]}

chosen_data: [two samples, "two samples, mirrored", a9a, eight samples]
claims:
  - says: Under strong convexity, OPDA-FM (<form>) converges linearly, within the bound (33).
    forms: [as printed, Remark 4]
    where: Theorem 16, Corollary 17
    datasets: [two samples, "two samples, mirrored", a9a]
    check: {kind: bound, solvers: OPDA-FM, variants: Theorem 16, relative: true, ratio: 0.575, control: Prox-SGD, label: the bound (33)}
  - says: The squared gradient mapping of OPDA-FM (<form>) is O(1/T), within twice the bound (68).
    forms: [as printed, Remark 4]
    where: Theorem 20
    datasets: eight samples
    check: {kind: bound, solvers: OPDA-FM, variants: Theorem 20, constant: 6.4, power: 0.5, control: Prox-SGD, label: the bound of the proof}
  - says: With a full batch, OPDA-FM (as printed) converges on the two samples.
    where: Theorem 16
    ours: true
    datasets: *two
    check: {kind: reaches, solvers: OPDA-FM (as printed), variants: full batch, measure: iterations}
