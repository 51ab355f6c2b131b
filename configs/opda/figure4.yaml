extends: opda/_first-order
fill: {n: 4, weight: l1}
title: "OPDA, Figure 4: OPDA-FM over l1"
notes:
  - The text does not list the multiples of λ̄ = 1e-5·(D/N)^¼; these are our choice.
problem: {type: logistic, l2: 1/N}
variants:
  - {label: l1 = λ̄/4, problem: {l1: 0.25e-5 * (D/N)^0.25}}
  - {label: l1 = λ̄, problem: {l1: 1e-5 * (D/N)^0.25}}
  - {label: l1 = 4λ̄, problem: {l1: 4e-5 * (D/N)^0.25}}
  - {label: l1 = 16λ̄, problem: {l1: 16e-5 * (D/N)^0.25}}

claims:
  - says: OPDA-FM (<form>) needs fewer passes than Prox-SVRG.
    forms: [as printed, Remark 4]
    where: Figure 4
    check: {kind: beats, solvers: OPDA-FM, rivals: Prox-SVRG, measure: passes}
  - says: OPDA-FM (<form>) leads Prox-SVRG by more when l1 is larger.
    forms: [as printed, Remark 4]
    where: Figure 4
    check:
      kind: widens
      solvers: OPDA-FM
      rivals: Prox-SVRG
      measure: passes
      variants: [l1 = λ̄/4, l1 = 16λ̄]
