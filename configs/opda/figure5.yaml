title: "OPDA, Figure 5: OPDA-QN by sketch"
paper: OPDA
notes:
  - The "identity sketch" is read as ordinary L-BFGS pairs; the other sketches have five columns.
  - Data given with --dataset get covtype's l1, 1e-5, unless their entry sets a problem.
  - OPDA-QN starts from H0 = I, and its passes count visits to the data, as in the paper.
  - Each epoch scans the data in a new random order, as the paper's experiments do.
  - >-
    "As printed" aligns the direction with the batch's pseudo-gradient, as Algorithm 1 and (18) do.
    "Remark 4" aligns it with the variance-reduced gradient, as that remark says.
problem: {type: logistic, l1: 1e-5, l2: 1/N}
datasets:
  - covtype
  - {name: rcv1, problem: {l1: 1e-5 * (D/N)^0.25}}
solvers:
  - {name: prox-svrg, label: Prox-SVRG}
  - {name: opda-fm, label: OPDA-FM (Remark 4)}
  - &qn {name: opda-qn, label: OPDA-BFGS (our repair), sketch: bfgs, initial_hessian: identity, counting: visits}
  - {<<: *qn, label: OPDA-gauss (our repair), sketch: gaussian}
  - &previous {<<: *qn, label: OPDA-prev (our repair), sketch: previous, sketch_size: 5}
  - {name: opda-qn, label: OPDA-BFGS (our H0 and count)}
  - {name: opda-fm, label: OPDA-FM (as printed), printed: true}
  - {<<: *qn, label: OPDA-BFGS (as printed), printed: true}
  - {<<: *qn, label: OPDA-gauss (as printed), sketch: gaussian, printed: true}
  - {<<: *previous, label: OPDA-prev (as printed), printed: true}
  - {<<: *qn, label: OPDA-BFGS (Remark 4), printed: true, alignment: gradient}
  - {<<: *qn, label: OPDA-gauss (Remark 4), sketch: gaussian, printed: true, alignment: gradient}
  - {<<: *previous, label: OPDA-prev (Remark 4), printed: true, alignment: gradient}
search: {option: step, values: [0.1, 1, 10], cost: passes}
stop: {metric: gap, tolerances: [1e-3, 1e-6], max_passes: 60, max_seconds: 600}
repetitions: 5
full: {stop: {max_passes: 240}}

figures:
  - name: figure5
    title: "Figure 5: OPDA-QN as printed"
    x: [passes, seconds]
    solvers: [Prox-SVRG, OPDA-BFGS (as printed), OPDA-gauss (as printed), OPDA-prev (as printed)]
  - name: figure5-remark
    title: "Figure 5 with OPDA-QN as Remark 4 describes it"
    x: [passes, seconds]
    solvers: [Prox-SVRG, OPDA-BFGS (Remark 4), OPDA-gauss (Remark 4), OPDA-prev (Remark 4)]
  - name: figure5-repaired
    title: "Figure 5 with our repair of OPDA-QN"
    x: [passes, seconds]
    solvers: [Prox-SVRG, OPDA-BFGS (our repair), OPDA-gauss (our repair), OPDA-prev (our repair)]
tables:
  - {name: passes, title: The runs behind Figure 5, measures: [passes, seconds, gap]}

paper_data: [covtype, rcv1]
claims:
  - says: To a gap of 1e-6, every OPDA-QN (<form>) needs fewer passes than Prox-SVRG.
    forms: [as printed, Remark 4]
    our_forms: our repair
    where: Figure 5
    check:
      kind: beats
      solvers: [OPDA-BFGS, OPDA-gauss, OPDA-prev]
      rivals: Prox-SVRG
      measure: passes
    note: &gap The text names no gap, and 1e-6 is our choice. To a gap of 1e-3, with steps tuned for it, both sketches are ahead in most runs on covtype.
  - says: To a gap of 1e-6, every OPDA-QN (<form>) is faster than Prox-SVRG.
    forms: [as printed, Remark 4]
    our_forms: our repair
    where: Figure 5
    check: {kind: beats, solvers: [OPDA-BFGS, OPDA-gauss, OPDA-prev], rivals: Prox-SVRG}
    note: *gap
  - says: With OPDA-QN (<form>), an epoch with plain pairs takes less time than with previous directions.
    forms: [as printed, Remark 4]
    our_forms: our repair
    where: Figure 5
    datasets: rcv1
    check: {kind: beats, solvers: OPDA-BFGS, rivals: OPDA-prev, measure: seconds_per_iteration}
