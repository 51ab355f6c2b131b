title: LIBLINEAR's command beside our newGLMNET
problem: {type: logistic, l1: 1e-2}
datasets:
  - {name: digits, classes: [4, 9], normalize: max}
solvers:
  - {name: program, label: liblinear-train, command: [python3, liblinear_train.py], reruns: true}
  - newglmnet
stop: {metric: gap, tolerances: [1e-4, 1e-8]}
tables:
  - {name: counts, measures: [iterations, inner_iterations, seconds]}
