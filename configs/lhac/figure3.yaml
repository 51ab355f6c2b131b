title: "LHAC, Figure 3: sparse logistic regression"
paper: LHAC
notes:
  - The paper gives no λ; 1e-4 is that of the authors' a9a demonstration.
  - The paper does not say how the real target of slices became classes; it is cut at its median.
problem: {type: logistic, l1: 1e-4}
datasets: [a9a, epsilon-test, gisette, {name: slices, threshold: median}]
solvers:
  - {name: lhac, label: LHAC}
  - {name: lhac-l, label: LHAC-L}
  - {name: liblinear, label: LIBLINEAR}
stop: {metric: gap, tolerances: [1e-4, 1e-8], max_seconds: 15}
repetitions: 3
full: {repetitions: 5, stop: {max_seconds: 1200}}

figures:
  - {name: figure3, title: "Figure 3: logistic regression", x: seconds}
tables:
  - {name: times, title: The runs behind Figure 3}
