title: "OPDA, Figure 1: trajectories on a quadratic"
paper: OPDA
notes:
  - >-
    The caption prints x1 in both squares. We read it as (x1 + 4)² + (x2 + 2)² + 10‖x‖₁. The start
    and the step are not given, and are our choice.
problem: {type: polynomial, l1: 10}
datasets:
  - label: (x1 + 4)² + (x2 + 2)² + 10‖x‖₁
    # A row (c, a, p, b, q) is c·(x1 + a)^p·(x2 + b)^q.
    values: [[1, 4, 2, 0, 0], [1, 0, 0, 2, 2]]
start: {values: [40, -30]}
solvers:
  - {name: prox-svrg, label: proximal, step: 0.9}
  - {name: opda-fm, label: OPDA-FM (Remark 4), step: 0.9}
  - {name: opda-fm, label: OPDA-FM (as printed), step: 0.9, printed: true}
stop: {tolerances: [1e-10], max_iterations: 30}

figures:
  - {name: figure1, title: Figure 1, kind: trajectory}

paper_data: [(x1 + 4)² + (x2 + 2)² + 10‖x‖₁]
claims:
  - says: With a step that overshoots zero, OPDA-FM needs fewer iterations than the proximal gradient method.
    where: Figure 1
    ours: true
    check: {kind: beats, solvers: opda-fm, rivals: proximal, measure: iterations}
