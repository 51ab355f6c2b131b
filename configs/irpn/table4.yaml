title: "IRPN, Table 4: iterations and time to a residual"
paper: IRPN
notes:
  - >-
    "As published" marks settings that the authors' runs used and the text does not state;
    "as printed" follows the text.
  - The paper gives no seed for x0 = 10ξ, so that start compares only loosely.
problem: {type: logistic, l1: 5e-4}
datasets:
  - news20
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
  - name: table4a
    title: Table 4(a)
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
  - {name: table4b, title: Table 4(b), variants: x0 = 10ξ, measures: *measures, solvers: *published}
  - name: table4-as-printed
    title: Table 4 with the algorithms as printed
    variants: x0 = 0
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
  - {name: convergence, title: The runs behind Table 4, x: [seconds, passes], solvers: *published}
  - name: printed-and-published
    title: The first-order baselines as printed and as published
    x: iterations
    variants: x0 = 0
    solvers: [fista, sparsa, cgd]

published:
  - dataset: news20
    variant: x0 = 0
    tolerances: [1e-4, 1e-6, 1e-8]
    values:
      FISTA: {inner: [182, 566, 978], seconds: [77.68, 131.01, 188.77]}
      SpaRSA: {inner: [48, 220, 580], seconds: [5.63, 25.31, 67.62]}
      CGD: {inner: [33, 98, 155], seconds: [12.13, 36.21, 57.23]}
      newGLMNET: {outer: [9, 17, 23], inner: [41, 115, 189], seconds: [4.92, 12.58, 20.15]}
      IRPN ρ=0: {outer: [5, 12, 18], inner: [37, 100, 170], seconds: [4.16, 10.99, 18.51]}
      IRPN ρ=0.5: {outer: [3, 4, 4], inner: [54, 107, 157], seconds: [5.68, 10.99, 16.36]}
      IRPN ρ=1: {outer: [3, 4, 4], inner: [127, 223, 248], seconds: [12.87, 22.40, 24.84]}
  - dataset: news20
    variant: x0 = 10ξ
    tolerances: [1e-4, 1e-6, 1e-8]
    values:
      FISTA: {inner: [647, 1055, 1430], seconds: [150.79, 207.24, 258.89]}
      SpaRSA: {inner: [296, 302, 946], seconds: [35.31, 35.88, 108.36]}
      CGD: {inner: [57, 108, 182], seconds: [21.10, 40.04, 67.34]}
      newGLMNET: {outer: [13, 20, 26], inner: [76, 166, 212], seconds: [7.74, 16.41, 21.03]}
      IRPN ρ=0: {outer: [7, 14, 21], inner: [67, 154, 189], seconds: [7.40, 16.17, 19.72]}
      IRPN ρ=0.5: {outer: [6, 7, 7], inner: [89, 155, 191], seconds: [9.06, 15.41, 18.72]}
      IRPN ρ=1: {outer: [5, 6, 7], inner: [95, 179, 286], seconds: [9.60, 17.54, 27.77]}

paper_data: [news20]
claims:
  - says: IRPN's outer iterations are those of the table, within one.
    where: Table 4(a)
    check:
      kind: published
      variants: x0 = 0
      solvers: &irpn [IRPN ρ=0 (as published), IRPN ρ=0.5 (as published), IRPN ρ=1 (as published)]
      measure: outer
      at: [1e-4, 1e-6, 1e-8]
      slack: 1
  - says: IRPN's inner iterations are those of the table, within a fifth.
    where: Table 4(a)
    check: {kind: published, variants: x0 = 0, solvers: *irpn, measure: inner, at: [1e-4, 1e-6, 1e-8], within: 0.2}
  - says: The first-order baselines' iterations are those of the table, within 15%.
    where: Table 4(a)
    check:
      kind: published
      variants: x0 = 0
      solvers: [FISTA (as published), SpaRSA (as published), CGD (as published)]
      measure: inner
      at: [1e-4, 1e-6, 1e-8]
      within: 0.15
  - says: newGLMNET's outer iterations are those of the table, within 15%.
    where: Table 4(a)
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
