extends: lhac/_logistic
title: "LHAC, Figure 3: sparse logistic regression"
full: {problem: {l1: [1e-5, 1e-4, 1e-3]}}

figures:
  - {name: figure3, title: "Figure 3: logistic regression", x: seconds, solvers: [LHAC (authors' settings), LHAC-L (authors' settings), LIBLINEAR]}
  - {name: every-form, title: Each solver in each of its forms, x: seconds}
tables:
  - {name: times, title: The runs behind Figure 3}

claims:
  - says: On most sets LHAC is faster than LIBLINEAR.
    where: Section 7.3
    check: {kind: beats, solvers: &both [LHAC (authors' settings), LHAC-L (authors' settings)], rivals: LIBLINEAR, across: most}
    over: its λ for logistic regression
  - says: On slices LHAC is faster than LIBLINEAR by an order of magnitude (five times or more).
    where: Section 7.3
    datasets: slices
    check: {kind: beats, solvers: *both, rivals: LIBLINEAR, factor: 5}
    over: its λ for logistic regression
    caveat: The paper does not say how the real target of slices became classes.
  - says: On epsilon LHAC is faster than LIBLINEAR by about a third (1.25 times or more).
    where: Section 7.3
    datasets: epsilon-test
    check: {kind: beats, solvers: *both, rivals: LIBLINEAR, factor: 1.25}
    over: its λ for logistic regression
  - says: LHAC's prox-parameter rule takes about as long as Armijo's, within a factor of 1.5.
    where: Section 7
    check: {kind: similar, solvers: LHAC (authors' settings), rivals: LHAC-L (authors' settings), factor: 1.5}
    over: its λ for logistic regression
