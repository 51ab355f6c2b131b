# The paper's logistic regression: its data, and the solvers that it compares.
extends: lhac/_common
notes:
  - The paper gives no λ; 1e-4 is that of the authors' a9a demonstration.
  - The paper does not say how the real target of slices became classes; it is cut at its median.
  - With the authors' settings, our code divides γ and sweeps cyclically, as their program does. Verdicts are on that form.
datasets: [a9a, epsilon-test, gisette, {name: slices, threshold: median}]
solvers:
  - &authors {name: lhac, label: LHAC (authors' settings), gamma_divisor: published, order: cyclic}
  - {<<: *authors, name: lhac-l, label: LHAC-L (authors' settings)}
  - {name: lhac, label: LHAC (as printed)}
  - {name: lhac-l, label: LHAC-L (as printed)}
  - {name: liblinear, label: LIBLINEAR}
paper_data: [a9a, epsilon-test, gisette, slices]
