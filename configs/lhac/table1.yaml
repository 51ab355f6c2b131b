extends: lhac/_logistic
title: "LHAC, Table 1: the data for logistic regression"
notes:
  - The paper's epsilon has 100000 rows, which is the size of the collection's test file.
solvers: [lhac]
repetitions: 1
stop: {metric: residual, tolerances: [], max_iterations: 0}
reference: false

figures: []
tables:
  - {name: table1, title: Table 1, kind: datasets}
