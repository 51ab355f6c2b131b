title: "SEP-QN, Figure 1: l1 and fused logistic regression"
paper: SEP-QN
notes:
  - λ = 4/N is the unconfirmed assumption made for the PNOPT paper, whose setting this one adopts.
  - >-
    Algorithm 3 caps the initial Hessian at yᵀy/sᵀs, which we take for a misprint of the L-BFGS scaling
    yᵀy/sᵀy. SEP-QN has the latter, and "as printed" the former.
  - The inner stop is not given; ours is a duality gap under 5% of the model's decrease.
problem: {type: logistic, l1: 4/N}
datasets: [gisette]
solvers:
  - &text {name: sep-qn, label: SEP-QN}
  - &printed {name: sep-qn, label: SEP-QN (as printed), initial_hessian: printed}
  - &short {name: sep-qn, label: SEP-QN with memory 10, memory: 10}
  - &tight {name: sep-qn, label: SEP-QN with inner gap 0.5%, accuracy: 0.005}
  - {name: pnopt, label: PNOPT}
  - {name: sparsa, label: SpaRSA, memory: 10}
  - {name: at, label: AT}
  - {name: fista, label: FISTA, backtracking: true}
variants:
  - {label: l1}
  - &fused
    label: fused
    problem: {tv: 4/N}
    # A claim needs ADMM and SCD to finish, and on data of gisette's size SCD takes a quarter hour.
    stop: {max_seconds: 3600}
    solvers: [*text, *printed, *short, *tight, {name: admm, label: ADMM}, {name: scd, label: SCD}]
stop: {metric: gap, tolerances: [1e-4, 1e-6], max_seconds: 90}
repetitions: 5
perturb: true
full:
  variants: [{label: l1, problem: {l1: [1/N, 4/N, 16/N]}}, *fused]
  stop: {max_seconds: 1200}

figures:
  - {name: figure1ab, title: "Figure 1(a, b): l1 penalty", variants: l1, x: [evaluations, seconds], solvers: [SEP-QN, SEP-QN (as printed), PNOPT, SpaRSA, AT, FISTA]}
  - {name: figure1c, title: "Figure 1(c): fused penalty", variants: fused, x: seconds, log_x: true, solvers: [SEP-QN, SEP-QN (as printed), ADMM, SCD]}
tables:
  - {name: l1, title: "The runs behind Figure 1(a, b)", variants: l1, measures: [evaluations, seconds]}
  - {name: fused, title: The runs behind Figure 1(c), variants: fused, measures: [evaluations, seconds]}

paper_data: [gisette]
claims:
  - says: With an l1 penalty SEP-QN needs fewer evaluations than PNOPT, SpaRSA, AT and FISTA.
    where: Figure 1(a, b)
    check:
      kind: beats
      solvers: &range [SEP-QN, SEP-QN with memory 10, SEP-QN with inner gap 0.5%]
      rivals: [PNOPT, SpaRSA, AT, FISTA]
      variants: l1
      measure: evaluations
    over: &settings {what: "the value of its λ, its memory or its inner stopping test", by: [variants, solvers]}
  - says: With an l1 penalty SEP-QN is faster than PNOPT, SpaRSA, AT and FISTA.
    where: Figure 1(a, b)
    check: {kind: beats, solvers: *range, rivals: [PNOPT, SpaRSA, AT, FISTA], variants: l1}
    over: *settings
  - says: With L-BFGS, SEP-QN converges superlinearly in practice.
    where: Abstract and section 4
    check: {kind: rate, solvers: *range, is: superlinear}
    over: *settings
  - says: With a fused penalty SEP-QN, ADMM and SCD reach the same optimum.
    where: Figure 1(c)
    check: {kind: reaches, solvers: [SEP-QN, ADMM, SCD], variants: fused}
  - says: With a fused penalty SEP-QN is at least twice as fast as ADMM and SCD.
    where: Figure 1(c)
    check: {kind: beats, solvers: *range, rivals: [ADMM, SCD], variants: fused, factor: 2}
    over: {what: its memory or its inner stopping test, by: solvers}
    caveat: The paper gives its λ only by reference, and its rivals are too slow for us to try several.
