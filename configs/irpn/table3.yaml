title: "IRPN, Table 3: iterations and time to a residual"
paper: IRPN
notes:
  - >-
    "As published" marks settings that the authors' runs used and the text does not state;
    "as printed" follows the text.
  - The paper gives no seed for x0 = 10ξ, so that start compares only loosely.
problem: {type: logistic, l1: 5e-4}
datasets:
  - rcv1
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
  - name: table3a
    title: Table 3(a)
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
  - {name: table3b, title: Table 3(b), variants: x0 = 10ξ, measures: *measures, solvers: *published}
  - name: table3-as-printed
    title: Table 3 with the algorithms as printed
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
  - {name: convergence, title: The runs behind Table 3, x: [seconds, passes], solvers: *published}
  - name: printed-and-published
    title: The first-order baselines as printed and as published
    x: iterations
    variants: x0 = 0
    solvers: [fista, sparsa, cgd]

published:
  - dataset: rcv1
    variant: x0 = 0
    tolerances: [1e-4, 1e-6, 1e-8]
    values:
      FISTA: {inner: [113, 377, 697], seconds: [39.13, 45.42, 46.67]}
      SpaRSA: {inner: [30, 280, 549], seconds: [0.29, 2.60, 5.08]}
      CGD: {inner: [8, 35, 61], seconds: [0.46, 2.05, 3.51]}
      newGLMNET: {outer: [9, 17, 23], inner: [20, 55, 90], seconds: [0.32, 0.77, 1.18]}
      IRPN ρ=0: {outer: [5, 11, 16], inner: [19, 48, 77], seconds: [0.27, 0.64, 1.03]}
      IRPN ρ=0.5: {outer: [3, 5, 5], inner: [20, 36, 61], seconds: [0.26, 0.48, 0.70]}
      IRPN ρ=1: {outer: [3, 5, 5], inner: [34, 106, 126], seconds: [0.42, 1.21, 1.32]}
  - dataset: rcv1
    variant: x0 = 10ξ
    tolerances: [1e-4, 1e-6, 1e-8]
    values:
      FISTA: {inner: [308, 595, 1009], seconds: [41.58, 45.25, 51.31]}
      SpaRSA: {inner: [50, 286, 591], seconds: [0.48, 2.65, 5.47]}
      CGD: {inner: [15, 47, 67], seconds: [0.88, 2.77, 3.85]}
      newGLMNET: {outer: [12, 19, 26], inner: [25, 54, 101], seconds: [0.41, 0.77, 1.34]}
      IRPN ρ=0: {outer: [8, 12, 19], inner: [23, 47, 87], seconds: [0.35, 0.66, 1.17]}
      IRPN ρ=0.5: {outer: [5, 7, 8], inner: [27, 57, 97], seconds: [0.37, 0.68, 1.14]}
      IRPN ρ=1: {outer: [5, 7, 8], inner: [44, 112, 141], seconds: [0.57, 1.24, 1.54]}
