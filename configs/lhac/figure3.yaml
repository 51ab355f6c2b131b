extends: lhac/_logistic
title: "LHAC, Figure 3: sparse logistic regression"
stop: {metric: gap, tolerances: [1e-4, 1e-8], max_seconds: 15}
repetitions: 3
full: {repetitions: 5, stop: {max_seconds: 1200}}

figures:
  - {name: figure3, title: "Figure 3: logistic regression", x: seconds}
tables:
  - {name: times, title: The runs behind Figure 3}

claims:
  - says: On most sets LHAC is faster than LIBLINEAR.
    where: Section 7.3
    check: {kind: beats, solvers: [LHAC, LHAC-L], rivals: LIBLINEAR, across: most}
  - says: On slices it is faster by an order of magnitude (five times or more).
    where: Section 7.3
    datasets: slices
    check: {kind: beats, solvers: [LHAC, LHAC-L], rivals: LIBLINEAR, factor: 5}
  - says: On epsilon it is faster by about a third (1.25 times or more).
    where: Section 7.3
    datasets: epsilon-test
    check: {kind: beats, solvers: [LHAC, LHAC-L], rivals: LIBLINEAR, factor: 1.25}
  - says: The prox-parameter rule does about as well as Armijo's (within a half).
    where: Section 7
    check: {kind: similar, solvers: LHAC, rivals: LHAC-L, factor: 1.5}
