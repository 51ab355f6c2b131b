title: "OPDA, Figure 2: trajectories on a cubic"
paper: OPDA
notes:
  - >-
    We read the caption as (x1 + 4)² + (x2 + 2)² + 0.1·x1·x2 + 0.02·x1³ + 0.02·(x2 + 12)³ + 100‖x‖₁.
    It is unbounded below, with a local minimum at zero. The start and the step are our choice.
problem: {type: polynomial, l1: 100}
datasets:
  - label: the cubic of Figure 2
    # A row (c, a, p, b, q) is c·(x1 + a)^p·(x2 + b)^q.
    values:
      - [1, 4, 2, 0, 0]
      - [1, 0, 0, 2, 2]
      - [0.1, 0, 1, 0, 1]
      - [0.02, 0, 3, 0, 0]
      - [0.02, 0, 0, 12, 3]
start: {values: [100, 70]}
solvers:
  - {name: prox-svrg, label: proximal, step: 0.19}
  - {name: opda-fm, label: OPDA-FM (Remark 4), step: 0.19}
  - {name: opda-fm, label: OPDA-FM (as printed), step: 0.19, printed: true}
stop: {tolerances: [1e-10], max_iterations: 30}

figures:
  - {name: figure2, title: Figure 2, kind: trajectory}

paper_data: [the cubic of Figure 2]
claims:
  - says: With a step that overshoots zero, OPDA-FM needs fewer iterations than the proximal gradient method.
    where: Figure 2
    ours: true
    check: {kind: beats, solvers: opda-fm, rivals: proximal, measure: iterations}
