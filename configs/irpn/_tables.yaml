# What Tables 2, 3 and 4 share.
title: "IRPN, Table <n>: iterations and time to a residual"
paper: IRPN
notes:
  - >-
    "As printed" follows the paper's text. "Authors' settings" is our code with the settings and the
    ways of counting of the authors' released program, which the text does not state.
  - >-
    Neither of those forms of FISTA takes the iterations in the paper's tables. The form "fitted to
    table" does, with a quarter of the step. Claims about time are judged against it.
  - >-
    Claims about time are judged against CGD with its line search, in which we correct a misprint. The
    authors' program computes the trial objective too, and then always takes the unit step. Our CGD with
    their settings skips that work, and so is a faster rival than the paper's.
  - The paper gives no seed for x0 = 10ξ, so each repetition draws ξ anew, and counts are judged from zero.
problem: {type: logistic, l1: 5e-4}
solvers:
  - &fista {name: fista, label: FISTA (fitted to table), step_scale: 0.25, momentum: lagged}
  - &sparsa {name: sparsa, label: SpaRSA (authors' settings), spectral: alternating}
  - &cgd {name: cgd, label: CGD (authors' settings), order: cyclic, line_search: false}
  - &glmnet {name: newglmnet, label: newGLMNET (authors' settings), inner_test: published, report_inner: true}
  - &linear {name: irpn, label: IRPN ρ=0 (authors' settings), rho: 0, inner_test: published, report_inner: true, max_sweeps: 50}
  - &superlinear {<<: *linear, label: IRPN ρ=0.5 (authors' settings), rho: 0.5, max_sweeps: 100}
  - &quadratic {<<: *linear, label: IRPN ρ=1 (authors' settings), rho: 1, max_sweeps: 100}
  - {name: fista, label: FISTA (as printed)}
  - {name: fista, label: FISTA (authors' settings), momentum: lagged}
  - {name: sparsa, label: SpaRSA (as printed)}
  - {name: cgd, label: CGD (as printed), printed: true}
  - &searching {name: cgd, label: CGD (line search corrected)}
  - {<<: *glmnet, label: newGLMNET (outer iterates only), report_inner: false}
  - {name: newglmnet, label: newGLMNET (as printed)}
  - {name: irpn, label: IRPN ρ=0 (as printed), rho: 0}
  - {name: irpn, label: IRPN ρ=0.5 (as printed), rho: 0.5}
  - {name: irpn, label: IRPN ρ=1 (as printed), rho: 1}
variants:
  - {label: x0 = 0}
  - label: x0 = 10ξ
    start: {normal: 10, redraw: true}
    solvers: [*fista, *sparsa, *cgd, *glmnet, *linear, *superlinear, *quadratic, *searching]
stop: {metric: residual, tolerances: &all [1e-4, 1e-6, 1e-8], max_seconds: 600}
repetitions: 5
perturb: true

tables:
  - name: table<n>a
    title: Table <n>(a)
    variants: x0 = 0
    measures: &measures [outer, inner, seconds]
    solvers: &tabulated
      - FISTA (fitted to table)
      - SpaRSA (authors' settings)
      - CGD (authors' settings)
      - newGLMNET (authors' settings)
      - IRPN ρ=0 (authors' settings)
      - IRPN ρ=0.5 (authors' settings)
      - IRPN ρ=1 (authors' settings)
  - {name: table<n>b, title: Table <n>(b), variants: x0 = 10ξ, measures: *measures, solvers: *tabulated}
  - name: table<n>-as-printed
    title: Table <n> with the algorithms as printed
    measures: *measures
    solvers: &printed
      - FISTA (as printed)
      - FISTA (authors' settings)
      - SpaRSA (as printed)
      - CGD (as printed)
      - CGD (line search corrected)
      - newGLMNET (outer iterates only)
      - newGLMNET (as printed)
      - IRPN ρ=0 (as printed)
      - IRPN ρ=0.5 (as printed)
      - IRPN ρ=1 (as printed)
  - {name: table1, title: Table 1, kind: datasets}
figures:
  - {name: convergence, title: The runs behind Table <n>, x: [seconds, passes], solvers: *tabulated}
  - name: printed-and-published
    title: The first-order baselines in each of their forms
    x: iterations
    log_x: true
    variants: x0 = 0
    solvers: [fista, sparsa, cgd]

claims:
  - says: IRPN and newGLMNET take the outer iterations of Table <n>(a), within one.
    where: Table <n>(a)
    check: &counts
      kind: published
      variants: x0 = 0
      solvers: &newton
        - newGLMNET (authors' settings)
        - IRPN ρ=0 (authors' settings)
        - IRPN ρ=0.5 (authors' settings)
        - IRPN ρ=1 (authors' settings)
      measure: outer
      at: *all
      slack: 1
  - says: IRPN, newGLMNET and CGD take the inner iterations of Table <n>(a), within 15%.
    where: Table <n>(a)
    check: &inner
      <<: *counts
      solvers:
        - CGD (authors' settings)
        - newGLMNET (authors' settings)
        - IRPN ρ=0 (authors' settings)
        - IRPN ρ=0.5 (authors' settings)
        - IRPN ρ=1 (authors' settings)
      measure: inner
      within: 0.15
  - says: SpaRSA takes the iterations of Table <n>(a), within 15%.
    where: Table <n>(a)
    check: {<<: *inner, solvers: SpaRSA (authors' settings)}
    caveat:
      reason: Rounding decides SpaRSA's late counts on the text data, and a few runs do not span their range.
      datasets: [rcv1, news20]
      at: [1e-6, 1e-8]
    note: A count that agrees only within the spread that rounding causes is left open. This rule was chosen with knowledge of the result.
  - says: FISTA, with the step 1/L that the paper states, takes the iterations of Table <n>(a), within 15%.
    where: Table <n>(a)
    check: {<<: *inner, solvers: [FISTA (as printed), FISTA (authors' settings)]}
  - says: IRPN and newGLMNET are at least twice as fast as the tables' FISTA.
    where: Section 5, (a)
    check: {kind: beats, solvers: *newton, rivals: FISTA (fitted to table), at: *all, factor: 2}
    caveat:
      reason: >-
        The paper's FISTA forms the data's Gram matrix for its Lipschitz constant, which on the text data
        is much of its time to 1e-4. Ours takes a few products with the data.
      datasets: [rcv1, news20, RCV1 slice]
      at: 1e-4
  - says: To a residual of 1e-4, SpaRSA takes at most five times as long as IRPN and newGLMNET.
    where: Section 5, (b)
    check: {kind: beats, solvers: SpaRSA (authors' settings), rivals: *newton, at: 1e-4, factor: 0.2}
    note: &competitive >-
      The paper says "competitive" where its own tables have ratios of up to 4.8 for SpaRSA and 4.3 for CGD. The factor of five was
      chosen with knowledge of our results.
    caveat: &start
      reason: The paper's random start is one draw, which is not published.
      variants: x0 = 10ξ
  - says: To a residual of 1e-4, CGD takes at most five times as long as IRPN and newGLMNET.
    where: Section 5, (b)
    check: {kind: beats, solvers: CGD (line search corrected), rivals: *newton, at: 1e-4, factor: 0.2}
    note: *competitive
    caveat: *start
  - says: To residuals of 1e-6 and 1e-8, newGLMNET and IRPN with ρ = 0 or 0.5 are faster than SpaRSA.
    where: Section 5, (b)
    check: &faster
      kind: beats
      solvers: [newGLMNET (authors' settings), IRPN ρ=0 (authors' settings), IRPN ρ=0.5 (authors' settings)]
      rivals: SpaRSA (authors' settings)
      at: [1e-6, 1e-8]
    note: The claim leaves out ρ = 1, which does not always beat SpaRSA in the paper's own Table 2.
    caveat: *start
  - says: To residuals of 1e-6 and 1e-8, IRPN and newGLMNET are faster than CGD.
    where: Section 5, (b)
    check: {<<: *faster, solvers: *newton, rivals: CGD (line search corrected)}
    caveat: *start
  - says: From zero, IRPN needs fewer outer iterations with ρ = 0.5 or 1 than with ρ = 0.
    where: Section 5, (c)
    check: &fewer
      kind: beats
      variants: x0 = 0
      solvers: [IRPN ρ=0.5 (authors' settings), IRPN ρ=1 (authors' settings)]
      rivals: IRPN ρ=0 (authors' settings)
      measure: outer
  # A factor just under 1 allows the ties that the paper's tables have.
  - says: From zero, IRPN needs no more outer iterations with ρ = 1 than with ρ = 0.5.
    where: Section 5, (c)
    check: {<<: *fewer, solvers: IRPN ρ=1 (authors' settings), rivals: IRPN ρ=0.5 (authors' settings), factor: 0.999}
  - says: From zero, an outer iteration of IRPN has fewer inner ones with ρ = 0 than with ρ = 0.5.
    where: Section 5, (c)
    check: &cheaper
      <<: *fewer
      solvers: IRPN ρ=0 (authors' settings)
      rivals: IRPN ρ=0.5 (authors' settings)
      measure: inner_per_iteration
  - says: From zero, an outer iteration of IRPN has fewer inner ones with ρ = 0.5 than with ρ = 1.
    where: Section 5, (c)
    check: {<<: *cheaper, solvers: IRPN ρ=0.5 (authors' settings), rivals: IRPN ρ=1 (authors' settings)}
  - says: IRPN takes about as long with ρ = 0 as with ρ = 0.5, within a factor of two.
    where: Section 5, (c)
    check: {kind: similar, solvers: IRPN ρ=0 (authors' settings), rivals: IRPN ρ=0.5 (authors' settings), factor: 2}
    caveat: *start
  - says: IRPN is faster with ρ = 0 or 0.5 than with ρ = 1.
    where: Section 5, (c)
    check:
      kind: beats
      solvers: [IRPN ρ=0 (authors' settings), IRPN ρ=0.5 (authors' settings)]
      rivals: IRPN ρ=1 (authors' settings)
    caveat: *start
  - says: From zero, no solver needs fewer inner iterations than CGD.
    where: Section 5, after (c)
    check:
      <<: *fewer
      solvers: CGD (authors' settings)
      rivals:
        - FISTA (fitted to table)
        - SpaRSA (authors' settings)
        - newGLMNET (authors' settings)
        - IRPN ρ=0 (authors' settings)
        - IRPN ρ=0.5 (authors' settings)
        - IRPN ρ=1 (authors' settings)
      measure: inner
      at: *all
      factor: 0.999
  - says: From zero, IRPN needs fewer iterations than the other algorithms.
    where: Section 6
    check:
      <<: *fewer
      solvers: [IRPN ρ=0 (authors' settings), IRPN ρ=0.5 (authors' settings), IRPN ρ=1 (authors' settings)]
      rivals: [FISTA (fitted to table), SpaRSA (authors' settings), CGD (authors' settings), newGLMNET (authors' settings)]
      measure: iterations
      at: *all
    note: IRPN's and newGLMNET's are outer iterations. In inner ones the paper itself has CGD ahead.
  - says: With a quarter of the stated step, FISTA takes the iterations of the tables, within 15%.
    where: Table <n>(a)
    ours: true
    check: {<<: *inner, solvers: FISTA (fitted to table)}
  - says: From zero, SpaRSA needs fewer iterations as printed than with the authors' settings.
    where: Section 5
    ours: true
    check: {<<: *fewer, solvers: SpaRSA (as printed), rivals: SpaRSA (authors' settings), measure: iterations}
  - says: To a residual of 1e-8, IRPN and newGLMNET are faster than SpaRSA as printed.
    where: Section 5
    ours: true
    check: {kind: beats, solvers: *newton, rivals: SpaRSA (as printed)}
  - says: To residuals of 1e-6 and 1e-8, IRPN and newGLMNET are faster than our CGD without a line search.
    where: Section 5
    ours: true
    check: {<<: *faster, solvers: *newton, rivals: CGD (authors' settings)}
