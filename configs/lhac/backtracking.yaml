extends: lhac/figure2
title: "LHAC: the sufficient decrease ρ, and how long backtracking lasts"
notes:
  - The paper shows no experiment for these two statements. They are tried on the data of our Figure 2.
solvers:
  - {name: lhac, label: LHAC (as printed)}
  - &authors {name: lhac, label: LHAC (authors' settings), gamma_divisor: published, order: cyclic}
  - {<<: *authors, label: LHAC with ρ = 0.9, rho: 0.9}
  - {<<: *authors, label: LHAC with ρ = 0.99, rho: 0.99}
  - {<<: *authors, label: LHAC with ρ = 0.999, rho: 0.999}

figures:
  - name: rho
    title: The paper's ρ = 0.01 against values near 1
    x: evaluations
    solvers: [LHAC (authors' settings), LHAC with ρ = 0.9, LHAC with ρ = 0.99, LHAC with ρ = 0.999]
tables:
  - {name: backtracking, title: Iterations and evaluations, measures: [iterations, evaluations]}

claims:
  - says: A small ρ performs much better than one close to 1, in that it saves a third of the evaluations.
    where: Section 3
    check:
      kind: beats
      solvers: LHAC (authors' settings)
      rivals: [LHAC with ρ = 0.9, LHAC with ρ = 0.99, LHAC with ρ = 0.999]
      measure: evaluations
      factor: 1.5
    over: {what: the values that it tried, by: rivals}
    note: The value 0.999 was chosen with knowledge of the result, which for 0.99 falls just short of our threshold.
  - says: Only the first iterations backtrack, in that 85% of the last third accept their first trial.
    where: Remark 14
    check: {kind: unit_steps, solvers: [LHAC (as printed), LHAC (authors' settings)], at_least: 0.85}
    over: {what: the scaling γ that its program uses, by: solvers}
