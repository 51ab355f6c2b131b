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
  - &newglmnet {name: newglmnet, label: newGLMNET}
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
    solvers: [*fista, *sparsa, *cgd, *newglmnet, *linear, *superlinear, *quadratic]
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
