extends: irpn/_tables
fill: {n: 2}
datasets:
  - {name: colon-cancer, normalize: rows}
variants:
  - {label: x0 = 0}
  - {label: x0 = 10ξ, start: {normal: 10, redraw: true}}

paper_data: [colon-cancer]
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
