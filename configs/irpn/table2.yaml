title: "IRPN, Table 2: iterations and time to a residual"
paper: IRPN
notes:
  - >-
    "As published" marks settings that the authors' runs used and the text does not state;
    "as printed" follows the text.
  - The paper gives no seed for x0 = 10ξ, so that start compares only loosely.
problem: {type: logistic, l1: 5e-4}
datasets:
  - {name: colon-cancer, normalize: rows}
variants:
  - {label: x0 = 0}
  - {label: x0 = 10ξ, start: {normal: 10}}
solvers:
  - {name: fista, label: FISTA (as published), step_scale: 0.25, momentum: lagged}
  - {name: sparsa, label: SpaRSA (as published), spectral: alternating}
  - {name: cgd, label: CGD (as published), order: cyclic}
  - {name: newglmnet, label: newGLMNET}
  - {name: irpn, label: IRPN ρ=0 (as published), rho: 0, max_sweeps: 50, report_inner: true}
  - {name: irpn, label: IRPN ρ=0.5 (as published), rho: 0.5, max_sweeps: 100, report_inner: true}
  - {name: irpn, label: IRPN ρ=1 (as published), rho: 1, max_sweeps: 100, report_inner: true}
  - {name: fista, label: FISTA (as printed)}
  - {name: sparsa, label: SpaRSA (as printed)}
  - {name: cgd, label: CGD (as printed), printed: true}
  - {name: cgd, label: CGD (line search corrected)}
  - {name: irpn, label: IRPN ρ=0 (as printed), rho: 0}
  - {name: irpn, label: IRPN ρ=0.5 (as printed), rho: 0.5}
  - {name: irpn, label: IRPN ρ=1 (as printed), rho: 1}
stop: {metric: residual, tolerances: [1e-4, 1e-6, 1e-8], max_seconds: 30}
repetitions: 3
full: {repetitions: 5, stop: {max_seconds: 600}}

tables:
  - name: table2a
    title: Table 2(a)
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
  - {name: table2b, title: Table 2(b), variants: x0 = 10ξ, measures: *measures, solvers: *published}
  - name: table2-as-printed
    title: Table 2 with the algorithms as printed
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
  - {name: convergence, title: The runs behind Table 2, x: [seconds, passes], solvers: *published}
  - name: printed-and-published
    title: The first-order baselines as printed and as published
    x: iterations
    log_x: true
    variants: x0 = 0
    solvers: [fista, sparsa, cgd]

published:
  - dataset: colon-cancer
    variant: x0 = 0
    tolerances: [1e-4, 1e-6, 1e-8]
    values:
      FISTA: {inner: [904, 3856, 5202], seconds: [0.41, 1.78, 2.30]}
      SpaRSA: {inner: [104, 397, 756], seconds: [0.03, 0.13, 0.23]}
      CGD: {inner: [18, 55, 100], seconds: [0.08, 0.32, 0.40]}
      newGLMNET: {outer: [10, 19, 25], inner: [33, 92, 144], seconds: [0.03, 0.06, 0.08]}
      IRPN ρ=0: {outer: [6, 14, 24], inner: [26, 84, 162], seconds: [0.02, 0.06, 0.14]}
      IRPN ρ=0.5: {outer: [4, 5, 6], inner: [37, 85, 142], seconds: [0.03, 0.06, 0.10]}
      IRPN ρ=1: {outer: [4, 5, 6], inner: [87, 183, 273], seconds: [0.06, 0.13, 0.18]}
  - dataset: colon-cancer
    variant: x0 = 10ξ
    tolerances: [1e-4, 1e-6, 1e-8]
    values:
      FISTA: {inner: [1185, 3536, 4932], seconds: [0.43, 1.50, 2.18]}
      SpaRSA: {inner: [124, 422, 727], seconds: [0.04, 0.12, 0.25]}
      CGD: {inner: [33, 71, 100], seconds: [0.13, 0.32, 0.43]}
      newGLMNET: {outer: [14, 25, 25], inner: [39, 101, 173], seconds: [0.03, 0.08, 0.11]}
      IRPN ρ=0: {outer: [11, 17, 24], inner: [39, 85, 175], seconds: [0.03, 0.06, 0.13]}
      IRPN ρ=0.5: {outer: [10, 9, 6], inner: [110, 113, 118], seconds: [0.09, 0.09, 0.08]}
      IRPN ρ=1: {outer: [7, 8, 6], inner: [126, 268, 373], seconds: [0.19, 0.27, 0.30]}

paper_data: [colon-cancer]
claims:
  - says: IRPN's outer iterations are those of the table, within one.
    where: Table 2(a)
    check:
      kind: published
      variants: x0 = 0
      solvers: &irpn [IRPN ρ=0 (as published), IRPN ρ=0.5 (as published), IRPN ρ=1 (as published)]
      measure: outer
      at: [1e-4, 1e-6, 1e-8]
      slack: 1
  - says: IRPN's inner iterations are those of the table, within a fifth.
    where: Table 2(a)
    check: {kind: published, variants: x0 = 0, solvers: *irpn, measure: inner, at: [1e-4, 1e-6, 1e-8], within: 0.2}
  - says: The first-order baselines' iterations are those of the table, within 15%.
    where: Table 2(a)
    check:
      kind: published
      variants: x0 = 0
      solvers: [FISTA (as published), SpaRSA (as published), CGD (as published)]
      measure: inner
      at: [1e-4, 1e-6, 1e-8]
      within: 0.15
  - says: newGLMNET's outer iterations are those of the table, within 15%.
    where: Table 2(a)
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
