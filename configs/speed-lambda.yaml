extends: speed
title: The speed comparison with l1 three times larger and smaller
problem: {l1: [5e-5/3, 5e-5*3]}
datasets:
  - {name: colon-cancer, normalize: rows, problem: {l1: [5e-4/3, 5e-4*3]}}
  - {name: a9a, problem: {l1: [1e-4/3, 1e-4*3]}}
  - {name: fashion-mnist, classes: [0, 6], normalize: max, problem: {l1: [5e-4/3, 5e-4*3]}}
  - name: news20-multiclass
    label: news20-multiclass (1–10 vs 11–20)
    classes: [[1, 2, 3, 4, 5, 6, 7, 8, 9, 10], rest]
    normalize: rows
    problem: {l1: [2e-5/3, 2e-5*3]}
  - rcv1
stop: {max_seconds: 3}
repetitions: 1
full: {repetitions: 5}

figures: []
