title: "SEP-QN, Figure 2: the weights of the multi-task model"
paper: SEP-QN
notes:
  - The paper's "USPS", with 649 features, is UCI Multiple Features (mfeat).
problem:
  type: multitask
  cross_validate: {l1: [1e-3, 3e-3, 1e-2], group: [3e-3, 1e-2, 3e-2]}
datasets:
  - {name: mfeat, normalize: standardize, split: {per_class: 40}}
solvers:
  - {name: sep-qn, label: SEP-QN}
stop: {metric: gap, tolerances: [1e-5], max_seconds: 60}

figures:
  - {name: figure2, title: "Figure 2: sparse and group-sparse weights", kind: weights, features: 60}
tables:
  - {name: error, title: The run behind Figure 2, measures: [iterations, seconds, test_error]}
