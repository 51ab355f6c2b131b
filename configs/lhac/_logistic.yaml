# The paper's logistic regression: its data, and the solvers that it compares.
extends: lhac/_common
notes:
  - The paper gives no λ; 1e-4 is that of the authors' a9a demonstration.
  - The paper does not say how the real target of slices became classes; it is cut at its median.
  - '"As published" divides γ and sweeps cyclically, as the authors'' program does. Verdicts are on that form.'
datasets: [a9a, epsilon-test, gisette, {name: slices, threshold: median}]
solvers:
  - &published {name: lhac, label: LHAC (as published), gamma_divisor: published, order: cyclic}
  - {<<: *published, name: lhac-l, label: LHAC-L (as published)}
  - {name: lhac, label: LHAC (as printed)}
  - {name: lhac-l, label: LHAC-L (as printed)}
  - {name: liblinear, label: LIBLINEAR}
paper_data: [a9a, epsilon-test, gisette, slices]
