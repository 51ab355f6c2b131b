extends: opda/_first-order
fill: {n: 3, weight: l2}
title: "OPDA, Figure 3: OPDA-FM over l2"
notes:
  - The text does not list the six values of l2, other than zero; these are our choice.
problem: {type: logistic, l1: 1e-5 * (D/N)^0.25}
variants:
  - {label: no l2}
  - {problem: {l2: [0.001/N, 0.01/N, 0.1/N, 1/N, 10/N]}}

claims:
  - says: OPDA-FM (<form>) needs fewer passes than Prox-SVRG.
    forms: [as printed, Remark 4]
    where: Figure 3
    check: {kind: beats, solvers: OPDA-FM, rivals: Prox-SVRG, measure: passes}
  - says: OPDA-FM (<form>) leads Prox-SVRG by more when l2 is smaller.
    forms: [as printed, Remark 4]
    where: Figure 3
    check:
      kind: widens
      solvers: OPDA-FM
      rivals: Prox-SVRG
      measure: passes
      at: 1e-3
      variants: [l2=10/N, l2=0.001/N]
