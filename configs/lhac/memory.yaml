extends: lhac/_logistic
title: "LHAC: peak memory beside LIBLINEAR's"
notes:
  - >-
    Memory is the peak resident size of a fresh process. It includes the data, and the interpreter
    with its libraries, which outweigh a small set such as a9a.
datasets:
  - a9a
  - epsilon-test
  - gisette
  - {name: slices, threshold: median}
  - {generate: {samples: 20000, features: 2000}}
solvers: [{name: lhac, label: LHAC}, {name: lhac-l, label: LHAC-L}, {name: liblinear, label: LIBLINEAR}]
stop: {metric: residual, tolerances: [1e-3]}
reference: false
fresh_workers: true

figures: []
tables:
  - {name: memory, title: Peak memory, measures: peak_memory_mb}

claims:
  - says: LIBLINEAR needs more than twice LHAC's memory.
    where: Section 7.3
    check: {kind: beats, solvers: [LHAC, LHAC-L], rivals: LIBLINEAR, measure: peak_memory_mb, factor: 2}
    caveat:
      reason: Both of our solvers run inside Python, whose own memory outweighs a set as small as a9a.
      datasets: a9a
