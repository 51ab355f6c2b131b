extends: opda/figure5
title: "OPDA: against Prox-SVRG at the same step"
notes:
  - The paper's text names no steps, and we have not seen its figures' legends, which do. The small one suits OPDA-QN, and the large one is near the best of OPDA-FM and Prox-SVRG on each set.
  - Claims are judged at a gap of 1e-2, which Prox-SVRG reaches on covtype at each step.
search: null
stop: {tolerances: [1e-2, 1e-3], max_passes: 100}
full: {stop: {max_passes: 100}}
variants:
  - {label: small step, options: {step: 0.1}}
  - {label: middle step, only: covtype, options: {step: 0.5}}
  - {label: middle step, only: rcv1, options: {step: 3}}
  - {label: large step, only: covtype, options: {step: 3}}
  - {label: large step, only: rcv1, options: {step: 100}}

figures:
  - name: same-step
    title: OPDA as printed, and Prox-SVRG at the same step
    x: passes
    solvers: [Prox-SVRG, OPDA-FM (as printed), OPDA-BFGS (as printed), OPDA-gauss (as printed), OPDA-prev (as printed)]
  - name: same-step-remark
    title: OPDA as Remark 4 describes it, and Prox-SVRG at the same step
    x: passes
    solvers: [Prox-SVRG, OPDA-FM (Remark 4), OPDA-BFGS (Remark 4), OPDA-gauss (Remark 4), OPDA-prev (Remark 4)]
  - name: same-step-repaired
    title: Our repair of OPDA-QN, and Prox-SVRG at the same step
    x: passes
    solvers: [Prox-SVRG, OPDA-BFGS (our repair), OPDA-gauss (our repair), OPDA-prev (our repair)]
tables:
  - {name: passes, title: All at the same step, measures: [passes, gap]}

claims:
  - says: At the same step OPDA-FM (<form>) needs at least a fifth fewer passes than Prox-SVRG.
    forms: [as printed, Remark 4]
    where: Experiments, last paragraph
    datasets: rcv1
    check: &fewer
      {kind: beats, solvers: OPDA-FM, rivals: Prox-SVRG, measure: passes, at: 1e-2, factor: 1.25}
    over: &steps its steps in the text
    note: The text reports OPDA-FM on rcv1 only.
  - says: At the same step every OPDA-QN (<form>) needs at least a fifth fewer passes than Prox-SVRG.
    forms: [as printed, Remark 4]
    our_forms: our repair
    where: Experiments, last paragraph
    check: {<<: *fewer, solvers: [OPDA-BFGS, OPDA-gauss, OPDA-prev]}
    over: *steps
    note: The gap is 1e-2. The steps are 0.1, 0.5 and 3 on covtype, and 0.1, 3 and 100 on rcv1.
