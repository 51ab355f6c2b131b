# What Tables 2, 3 and 4 share.
title: "IRPN, Table <n>: iterations and time to a residual"
paper: IRPN
notes:
  - >-
    "As published" marks settings that the authors' runs used and the text does not state;
    "as printed" follows the text.
  - The paper gives no seed for x0 = 10ξ, so that start compares only loosely.
problem: {type: logistic, l1: 5e-4}
solvers:
  - &fista {name: fista, label: FISTA (as published), step_scale: 0.25, momentum: lagged}
  - &sparsa {name: sparsa, label: SpaRSA (as published), spectral: alternating}
  - &cgd {name: cgd, label: CGD (as published), order: cyclic}
  - &glmnet {name: newglmnet, label: newGLMNET}
  - &linear {name: irpn, label: IRPN ρ=0 (as published), rho: 0, max_sweeps: 50, report_inner: true}
  - &superlinear {name: irpn, label: IRPN ρ=0.5 (as published), rho: 0.5, max_sweeps: 100, report_inner: true}
  - &quadratic {name: irpn, label: IRPN ρ=1 (as published), rho: 1, max_sweeps: 100, report_inner: true}
  - {name: fista, label: FISTA (as printed)}
  - {name: sparsa, label: SpaRSA (as printed)}
  - {name: cgd, label: CGD (as printed), printed: true}
  - {name: cgd, label: CGD (line search corrected)}
  - {name: irpn, label: IRPN ρ=0 (as printed), rho: 0}
  - {name: irpn, label: IRPN ρ=0.5 (as printed), rho: 0.5}
  - {name: irpn, label: IRPN ρ=1 (as printed), rho: 1}
variants:
  - {label: x0 = 0}
  - label: x0 = 10ξ
    start: {normal: 10}
    solvers: [*fista, *sparsa, *cgd, *glmnet, *linear, *superlinear, *quadratic]
stop: {metric: residual, tolerances: [1e-4, 1e-6, 1e-8], max_seconds: 10}
repetitions: 1
full: {repetitions: 5, stop: {max_seconds: 600}}

tables:
  - name: table<n>a
    title: Table <n>(a)
    variants: x0 = 0
    measures: &measures [outer, inner, seconds]
    solvers: &published
      - FISTA (as published)
      - SpaRSA (as published)
      - CGD (as published)
      - newGLMNET
      - IRPN ρ=0 (as published)
      - IRPN ρ=0.5 (as published)
      - IRPN ρ=1 (as published)
  - {name: table<n>b, title: Table <n>(b), variants: x0 = 10ξ, measures: *measures, solvers: *published}
  - name: table<n>-as-printed
    title: Table <n> with the algorithms as printed
    measures: *measures
    solvers: &printed
      - FISTA (as printed)
      - SpaRSA (as printed)
      - CGD (as printed)
      - CGD (line search corrected)
      - newGLMNET
      - IRPN ρ=0 (as printed)
      - IRPN ρ=0.5 (as printed)
      - IRPN ρ=1 (as printed)
  - {name: table1, title: Table 1, kind: datasets}
figures:
  - {name: convergence, title: The runs behind Table <n>, x: [seconds, passes], solvers: *published}
  - name: printed-and-published
    title: The first-order baselines as printed and as published
    x: iterations
    log_x: true
    variants: x0 = 0
    solvers: [fista, sparsa, cgd]

claims:
  - says: IRPN's outer iterations are those of the table, within one.
    where: Table <n>(a)
    check:
      kind: published
      variants: x0 = 0
      solvers: &irpn [IRPN ρ=0 (as published), IRPN ρ=0.5 (as published), IRPN ρ=1 (as published)]
      measure: outer
      at: [1e-4, 1e-6, 1e-8]
      slack: 1
  - says: IRPN's inner iterations are those of the table, within a fifth.
    where: Table <n>(a)
    check: {kind: published, variants: x0 = 0, solvers: *irpn, measure: inner, at: [1e-4, 1e-6, 1e-8], within: 0.2}
  - says: The first-order baselines' iterations are those of the table, within 15%.
    where: Table <n>(a)
    check:
      kind: published
      variants: x0 = 0
      solvers: [FISTA (as published), SpaRSA (as published), CGD (as published)]
      measure: inner
      at: [1e-4, 1e-6, 1e-8]
      within: 0.15
  - says: newGLMNET's outer iterations are those of the table, within 15%.
    where: Table <n>(a)
    check:
      kind: published
      variants: x0 = 0
      solvers: newGLMNET
      measure: outer
      at: [1e-4, 1e-6, 1e-8]
      within: 0.15
  - says: The Newton-type methods are much faster than FISTA (twice or more).
    where: Section 5, (a)
    check:
      kind: beats
      solvers: &newton [newGLMNET, IRPN ρ=0 (as published), IRPN ρ=0.5 (as published), IRPN ρ=1 (as published)]
      rivals: FISTA (as published)
      at: [1e-4, 1e-6, 1e-8]
      factor: 2
  - says: At 1e-4, SpaRSA and CGD keep up with them (within a factor of four).
    where: Section 5, (b)
    check:
      kind: beats
      solvers: [SpaRSA (as published), CGD (as published)]
      rivals: *newton
      at: 1e-4
      factor: 0.25
  - says: At 1e-6 and 1e-8 they are faster than SpaRSA.
    where: Section 5, (b)
    check: {kind: beats, solvers: *newton, rivals: SpaRSA (as published), at: [1e-6, 1e-8]}
  - says: At 1e-6 and 1e-8 they are faster than CGD.
    where: Section 5, (b)
    check: {kind: beats, solvers: *newton, rivals: CGD (as published), at: [1e-6, 1e-8]}
  - says: ρ = 0.5 and ρ = 1 need fewer outer iterations than ρ = 0.
    where: Section 5, (c)
    check:
      kind: beats
      solvers: [IRPN ρ=0.5 (as published), IRPN ρ=1 (as published)]
      rivals: IRPN ρ=0 (as published)
      measure: outer
  - says: ρ = 1 needs no more outer iterations than ρ = 0.5.
    where: Section 5, (c)
    check:
      kind: beats
      solvers: IRPN ρ=1 (as published)
      rivals: IRPN ρ=0.5 (as published)
      measure: outer
      factor: 0.99
  - says: ρ = 0.5 needs more inner iterations in each outer one than ρ = 0.
    where: Section 5, (c)
    check:
      kind: beats
      solvers: IRPN ρ=0 (as published)
      rivals: IRPN ρ=0.5 (as published)
      measure: inner_per_iteration
  - says: ρ = 1 needs more of them than either.
    where: Section 5, (c)
    check:
      kind: beats
      solvers: [IRPN ρ=0 (as published), IRPN ρ=0.5 (as published)]
      rivals: IRPN ρ=1 (as published)
      measure: inner_per_iteration
  - says: ρ = 0 and ρ = 0.5 take about as long (within a factor of two).
    where: Section 5, (c)
    check:
      kind: similar
      solvers: IRPN ρ=0 (as published)
      rivals: IRPN ρ=0.5 (as published)
      factor: 2
  - says: ρ = 0 is faster than ρ = 1.
    where: Section 5, (c)
    check: {kind: beats, solvers: IRPN ρ=0 (as published), rivals: IRPN ρ=1 (as published)}
  - says: CGD needs the fewest inner iterations.
    where: Section 5, after (c)
    check:
      kind: beats
      solvers: CGD (as published)
      rivals: [FISTA (as published), SpaRSA (as published), newglmnet, IRPN ρ=0 (as published), IRPN ρ=0.5 (as published), IRPN ρ=1 (as published)]
      measure: inner
      at: [1e-4, 1e-6, 1e-8]
  - says: FISTA needs fewer iterations as printed than as published.
    where: Section 5
    ours: true
    check:
      kind: beats
      solvers: FISTA (as printed)
      rivals: FISTA (as published)
      measure: iterations
  - says: SpaRSA needs fewer iterations as printed than as published.
    where: Section 5
    ours: true
    check:
      kind: beats
      solvers: SpaRSA (as printed)
      rivals: SpaRSA (as published)
      measure: iterations
  - says: At 1e-8 the Newton-type methods are faster than SpaRSA as printed, too.
    where: Section 5
    ours: true
    check: {kind: beats, solvers: *newton, rivals: SpaRSA (as printed)}
