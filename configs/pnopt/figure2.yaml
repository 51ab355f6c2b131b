title: "PNOPT, Figure 2: l1 logistic regression"
paper: PNOPT
notes:
  - >-
    The paper gives λ only by reference to Yuan, Ho and Lin. Their C is taken to be 0.25, so that
    λ = 4/N. This assumption is unconfirmed, so --full also tries a quarter and four times of it.
  - With the authors' settings, the first step is 1/‖∇f‖, as in their program. We give the rivals the same.
problem: {type: logistic, l1: 4/N}
datasets: [gisette]
solvers:
  - {name: pnopt, label: PNOPT L-BFGS (authors' settings), normalise_first_step: true}
  - {name: pnopt, label: PNOPT L-BFGS (as printed)}
  - {name: sparsa, label: SpaRSA, memory: 10, normalise_first_step: true}
  - {name: at, label: AT, normalise_first_step: true}
  - {name: fista, label: FISTA, backtracking: true, normalise_first_step: true}
stop: {metric: gap, tolerances: [1e-4, 1e-6], max_seconds: 90}
repetitions: 5
perturb: true
full: {problem: {l1: [1/N, 4/N, 16/N]}, stop: {max_seconds: 1200}}

figures:
  - {name: figure2, title: "Figure 2: logistic regression", x: [evaluations, seconds], solvers: [PNOPT L-BFGS (authors' settings), SpaRSA, AT, FISTA]}
tables:
  - {name: times, title: The runs behind Figure 2, measures: [evaluations, seconds]}

paper_data: [gisette]
claims:
  - says: On logistic regression PNOPT needs fewer evaluations than SpaRSA, AT and FISTA.
    where: Section 4.3
    check: {kind: beats, solvers: PNOPT L-BFGS (authors' settings), rivals: [SpaRSA, AT, FISTA], measure: evaluations}
    over: the value of its λ
  - says: On logistic regression PNOPT is faster than SpaRSA, AT and FISTA.
    where: Section 4.3
    check: {kind: beats, solvers: PNOPT L-BFGS (authors' settings), rivals: [SpaRSA, AT, FISTA]}
    over: the value of its λ
