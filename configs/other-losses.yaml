title: Do the five papers' findings carry over to Poisson, Huber and non-negative regression?
notes:
  - No paper has these problems, so every claim here is ours, and no verdict counts for or against a paper.
  - The solvers have their default options, and OPDA is our repair. The stochastic solvers' steps are searched for.
  - The target on the digits is the digit, taken as a count. The orthant-wise methods take no bounds.
problem: {type: poisson, l1: lambda_max / 50, intercept: true}
datasets:
  - {name: digits, normalize: max}
  - {generate: {kind: counts, samples: 2000, features: 1000, density: 0.02}, label: generated sparse counts}
solvers:
  - {name: irpn, label: IRPN}
  - {name: newglmnet, label: newGLMNET}
  - {name: lhac, label: LHAC}
  - {name: lhac-l, label: LHAC-L}
  - {name: pnopt, label: PNOPT}
  - {name: fista, label: FISTA, backtracking: true}
  - {name: sparsa, label: SpaRSA}
  - {name: cgd, label: CGD}
  - {name: sep-qn, label: SEP-QN}
  - {name: admm, label: ADMM}
  - {name: wspn, label: WSPN}
variants:
  - {label: Poisson}
  - {label: Huber, problem: {type: huber, delta: 1}}
  - {label: non-negative lasso, problem: {type: least-squares, lower: 0}}
  - label: Poisson
    solvers: &stochastic [{name: prox-svrg, label: Prox-SVRG}, {name: opda-qn, label: OPDA-QN}]
  - {label: Huber, problem: {type: huber, delta: 1}, solvers: *stochastic}
search: {option: step, values: [0.01, 0.1, 1], cost: passes}
stop: {metric: gap, tolerances: [1e-3, 1e-6, 1e-9], max_seconds: 3}
repetitions: 5

figures:
  - {name: seconds, title: Convergence in time, x: seconds, log_x: true}
tables:
  - {name: work, title: Work to each relative gap, measures: [seconds, evaluations, passes]}

chosen_data: [digits, generated sparse counts]
claims:
  - says: On Poisson regression, IRPN is faster than FISTA, SpaRSA and CGD.
    where: As in the IRPN paper
    ours: true
    check: {kind: beats, solvers: IRPN, rivals: [FISTA, SpaRSA, CGD], measure: seconds, variants: Poisson}
  - says: On Poisson regression, LHAC is faster than newGLMNET, which is LIBLINEAR's method.
    where: As in the LHAC paper
    ours: true
    check: {kind: beats, solvers: LHAC, rivals: newGLMNET, measure: seconds, at: 1e-6, variants: Poisson}
  - says: On Poisson regression, PNOPT needs fewer evaluations than FISTA and SpaRSA.
    where: As in the PNOPT paper
    ours: true
    check: {kind: beats, solvers: PNOPT, rivals: [FISTA, SpaRSA], measure: evaluations, variants: Poisson}
  - says: On Poisson regression, SEP-QN is faster than ADMM.
    where: As in the SEP-QN paper
    ours: true
    check: {kind: beats, solvers: SEP-QN, rivals: ADMM, measure: seconds, at: 1e-6, variants: Poisson}
  - says: On Poisson regression, OPDA-QN needs fewer passes than Prox-SVRG.
    where: As in the OPDA paper
    ours: true
    check: {kind: beats, solvers: OPDA-QN, rivals: Prox-SVRG, measure: passes, at: 1e-6, variants: Poisson}
  - says: On Huber regression, IRPN is faster than FISTA, SpaRSA and CGD.
    where: As in the IRPN paper
    ours: true
    check: {kind: beats, solvers: IRPN, rivals: [FISTA, SpaRSA, CGD], measure: seconds, variants: Huber}
  - says: On Huber regression, LHAC is faster than newGLMNET, which is LIBLINEAR's method.
    where: As in the LHAC paper
    ours: true
    check: {kind: beats, solvers: LHAC, rivals: newGLMNET, measure: seconds, at: 1e-6, variants: Huber}
  - says: On Huber regression, PNOPT needs fewer evaluations than FISTA and SpaRSA.
    where: As in the PNOPT paper
    ours: true
    check: {kind: beats, solvers: PNOPT, rivals: [FISTA, SpaRSA], measure: evaluations, variants: Huber}
  - says: On Huber regression, SEP-QN is faster than ADMM.
    where: As in the SEP-QN paper
    ours: true
    check: {kind: beats, solvers: SEP-QN, rivals: ADMM, measure: seconds, at: 1e-6, variants: Huber}
  - says: On Huber regression, OPDA-QN needs fewer passes than Prox-SVRG.
    where: As in the OPDA paper
    ours: true
    check: {kind: beats, solvers: OPDA-QN, rivals: Prox-SVRG, measure: passes, at: 1e-6, variants: Huber}
  - says: On the non-negative lasso, IRPN is faster than FISTA, SpaRSA and CGD.
    where: As in the IRPN paper
    ours: true
    check: {kind: beats, solvers: IRPN, rivals: [FISTA, SpaRSA, CGD], measure: seconds, variants: non-negative lasso}
  - says: On the non-negative lasso, LHAC is faster than newGLMNET, which is LIBLINEAR's method.
    where: As in the LHAC paper
    ours: true
    check: {kind: beats, solvers: LHAC, rivals: newGLMNET, measure: seconds, at: 1e-6, variants: non-negative lasso}
  - says: On the non-negative lasso, PNOPT needs fewer evaluations than FISTA and SpaRSA.
    where: As in the PNOPT paper
    ours: true
    check: {kind: beats, solvers: PNOPT, rivals: [FISTA, SpaRSA], measure: evaluations, variants: non-negative lasso}
  - says: On the non-negative lasso, SEP-QN is faster than ADMM.
    where: As in the SEP-QN paper
    ours: true
    check: {kind: beats, solvers: SEP-QN, rivals: ADMM, measure: seconds, at: 1e-6, variants: non-negative lasso}
