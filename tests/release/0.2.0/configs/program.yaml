title: A program written for the second release
problem: {type: least-squares, l1: 5e-2, l2: 1e-2}
datasets:
  - {generate: {kind: regression, samples: 30, features: 5}}
solvers:
  - {name: program, command: [python3, program.py], label: by turns, layout: dense, takes_intercept: true, sweeps: [1, 2]}
  - name: program
    command: [python3, program.py]
    label: rerun
    folder: .
    layout: columns
    reruns: true
    first_tolerance: 0.1
    per_decade: 1
    startup_seconds: 60
    takes_intercept: true
    options: {sweeps: 1}
variants:
  - {label: plain}
  - {label: intercept, problem: {intercept: true}}
stop: {tolerances: [1e-3, 1e-7]}
