# The paper's logistic regression: its data, and the solvers that it compares.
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
paper_data: [a9a, epsilon-test, gisette, slices]
