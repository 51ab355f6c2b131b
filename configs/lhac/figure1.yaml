title: "LHAC, Figure 1: sparse inverse covariance selection"
paper: LHAC
notes:
  - The paper's start, zero, is not positive definite; runs start from the identity.
  - QUIC is pnbench's own implementation, on the same Cholesky code as LHAC.
problem: {type: covariance, l1: 0.5}
datasets: [ER_692, Arabidopsis, Leukemia, hereditarybc]
solvers:
  - {name: lhac, label: LHAC}
  - {name: lhac-l, label: LHAC-L}
  - {name: quic, label: QUIC}
stop: {metric: gap, tolerances: [1e-4, 1e-8], max_seconds: 60}
repetitions: 3
full: {repetitions: 5, stop: {max_seconds: 1200}}

figures:
  - {name: figure1, title: "Figure 1: covariance selection", x: seconds}
tables:
  - {name: times, title: The runs behind Figure 1}

paper_data: [ER_692, Arabidopsis, Leukemia, hereditarybc]
claims:
  - says: On the two larger sets LHAC is almost twice as fast as QUIC (1.5 times or more).
    where: Section 7.2
    datasets: [Leukemia, hereditarybc]
    check: {kind: beats, solvers: [LHAC, LHAC-L], rivals: QUIC, factor: 1.5}
  - says: On the two smaller sets it is comparable to QUIC (within a factor of two).
    where: Section 7.2
    datasets: [ER_692, Arabidopsis]
    check: {kind: similar, solvers: [LHAC, LHAC-L], rivals: QUIC, factor: 2}
  - says: The prox-parameter rule does about as well as Armijo's (within a half).
    where: Sections 7 and 7.2
    check: {kind: similar, solvers: LHAC, rivals: LHAC-L, factor: 1.5}
