extends: lhac/_common
title: "LHAC, Figure 1: sparse inverse covariance selection"
notes:
  - The paper's start, zero, is not positive definite; runs start from the identity.
  - QUIC is pnbench's own implementation, on the same Cholesky code as LHAC.
  - With the authors' settings, our code divides γ and sweeps cyclically, as their program does. Verdicts are on that form.
problem: {type: covariance, l1: 0.5, start: identity}
datasets: [ER_692, Arabidopsis, Leukemia, {name: hereditarybc, repetitions: 3}]
solvers:
  - &authors {name: lhac, label: LHAC (authors' settings), gamma_divisor: published, order: cyclic}
  - {<<: *authors, name: lhac-l, label: LHAC-L (authors' settings)}
  - {name: lhac, label: LHAC (as printed)}
  - {name: lhac-l, label: LHAC-L (as printed)}
  - {name: quic, label: QUIC (authors' settings), sweep_rule: published}
  - {name: quic, label: QUIC (our sweep rule)}

figures:
  - {name: figure1, title: "Figure 1: covariance selection", x: seconds, solvers: [LHAC (authors' settings), LHAC-L (authors' settings), QUIC (authors' settings)]}
  - {name: every-form, title: Each solver in each of its forms, x: seconds}
tables:
  - {name: times, title: The runs behind Figure 1}

paper_data: [ER_692, Arabidopsis, Leukemia, hereditarybc]
claims:
  - says: On Leukemia and hereditarybc, LHAC is almost twice as fast as QUIC (1.5 times or more).
    where: Section 7.2
    datasets: [Leukemia, hereditarybc]
    check: {kind: beats, solvers: &both [LHAC (authors' settings), LHAC-L (authors' settings)], rivals: QUIC (authors' settings), factor: 1.5}
    note: >-
      Both matrices are rebuilt, and may differ from the authors' files. The rule that chooses
      hereditarybc's genes is inferred, since the original script for that step was not found.
  - says: On ER_692 and Arabidopsis, LHAC takes about as long as QUIC, within a factor of two.
    where: Section 7.2
    datasets: [ER_692, Arabidopsis]
    check: {kind: similar, solvers: *both, rivals: QUIC (authors' settings), factor: 2}
  - says: LHAC's prox-parameter rule takes about as long as Armijo's, within a factor of 1.5.
    where: Section 7.2
    check: {kind: similar, solvers: LHAC (authors' settings), rivals: LHAC-L (authors' settings), factor: 1.5}
