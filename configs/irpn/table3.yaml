extends: irpn/_tables
fill: {n: 3}
datasets:
  - rcv1

paper_data: [rcv1]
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
