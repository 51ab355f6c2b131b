extends: opda/figure5
title: "OPDA: the forms of OPDA-QN against one another"
notes:
  - >-
    As printed, no form of OPDA reaches Figure 5's gap of 1e-6. They are compared with one another at
    1e-3 instead, and their steps are searched for that gap.
stop: {tolerances: [1e-3], max_passes: 60}
variants:
  - &default {label: 5 Gaussian columns}
full:
  stop: {max_passes: 60}
  # The paper allows up to √D columns, which is 7 on covtype. Its sketch of previous directions has M = 5.
  variants:
    - {label: 2 Gaussian columns, options: {sketch_size: 2}}
    - *default
    - {label: 7 Gaussian columns, options: {sketch_size: 7}}

figures:
  - name: sketches
    title: OPDA as printed, to a gap of 1e-3
    x: passes
    solvers: [Prox-SVRG, OPDA-FM (as printed), OPDA-BFGS (as printed), OPDA-gauss (as printed), OPDA-prev (as printed)]
tables:
  - {name: passes, title: To a gap of 1e-3, measures: [passes, seconds]}

claims:
  - says: To a gap of 1e-3, every OPDA-QN (<form>) needs fewer passes than OPDA-FM.
    forms: [as printed, Remark 4]
    our_forms: our repair
    where: Experiments, last paragraph
    check: &passes {kind: beats, solvers: [OPDA-BFGS, OPDA-gauss, OPDA-prev], rivals: OPDA-FM, measure: passes}
    over: &sketch the size of its Gaussian sketch
  - says: With OPDA-QN (<form>), on covtype both sketches need fewer passes than plain pairs to a gap of 1e-3.
    forms: [as printed, Remark 4]
    our_forms: our repair
    where: Figure 5
    datasets: covtype
    check: {<<: *passes, solvers: [OPDA-gauss, OPDA-prev], rivals: OPDA-BFGS}
    over: *sketch
  - says: With OPDA-QN (<form>), on rcv1 plain pairs need fewer passes than previous directions.
    forms: [as printed, Remark 4]
    our_forms: our repair
    where: Figure 5
    datasets: rcv1
    check: {<<: *passes, solvers: OPDA-BFGS, rivals: OPDA-prev}
  - says: With OPDA-QN (<form>), on rcv1 plain pairs are faster than either sketch.
    forms: [as printed, Remark 4]
    our_forms: our repair
    where: Figure 5
    datasets: rcv1
    check: {kind: beats, solvers: OPDA-BFGS, rivals: [OPDA-prev, OPDA-gauss]}
    over: *sketch
  - says: With OPDA-QN (<form>), on rcv1 previous directions are faster than Gaussian sketches.
    forms: [as printed, Remark 4]
    our_forms: our repair
    where: Figure 5
    datasets: rcv1
    check: {kind: beats, solvers: OPDA-prev, rivals: OPDA-gauss}
    over: *sketch
