title: "OPDA, Figure 6: a sparse convolutional network"
paper: OPDA
notes:
  - >-
    The paper's λ runs from 10 to 10/2⁷. Against the mean loss even the least would zero every
    weight, so it is read as weighing against the summed loss: l1 = λ/N.
  - ReLU, max pooling, the batch size, the step and the initialisation are our choice.
problem: {type: cnn, l1: [10/N, 10/8/N, 10/128/N]}
datasets: [cifar10]
solvers:
  - {name: prox-sgd, label: Prox-SGD, step: 0.03, batch_size: 32}
  - {name: opda-sgd, label: OPDA-SGD (our repair), step: 0.03, batch_size: 32}
  - {name: opda-sgd, label: OPDA-SGD (as printed), step: 0.03, batch_size: 32, printed: true}
stop: {tolerances: [], max_iterations: 4, max_seconds: 600}
repetitions: 5
full:
  problem: {l1: [10/N, 10/2/N, 10/4/N, 10/8/N, 10/16/N, 10/32/N, 10/64/N, 10/128/N]}
  stop: {max_iterations: 10, max_seconds: 3600}

figures:
  - {name: figure6, title: "Figure 6: the network", x: passes, y: [objective, sparsity, test_accuracy]}
tables:
  - {name: final, title: The end of each run, measures: [objective, sparsity, test_accuracy]}

paper_data: [cifar10]
claims:
  - says: OPDA-SGD (<form>) ends at an objective at least 2% below Prox-SGD's.
    forms: as printed
    our_forms: our repair
    where: Figure 6
    check: {kind: beats, solvers: OPDA-SGD, rivals: Prox-SGD, measure: objective, factor: 1.02}
    caveat: &network The paper gives neither its step, batch size and activation, nor how λ is scaled.
  - says: OPDA-SGD (<form>) leads Prox-SGD by more when l1 is larger.
    forms: as printed
    our_forms: our repair
    where: Figure 6
    check:
      kind: widens
      solvers: OPDA-SGD
      rivals: Prox-SGD
      measure: objective
      variants: [l1=10/128/N, l1=10/N]
    caveat: *network
