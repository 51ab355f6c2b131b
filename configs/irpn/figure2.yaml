title: "IRPN, Figure 2: convergence for each ρ"
paper: IRPN
problem: {type: logistic, l1: 5e-4}
datasets: [rcv1, news20]
solvers:
  - &authors {name: irpn, label: IRPN ρ=0 (authors' settings), rho: 0, inner_test: published, report_inner: true, max_sweeps: 50}
  - {<<: *authors, label: IRPN ρ=0.5 (authors' settings), rho: 0.5, max_sweeps: 100}
  - {<<: *authors, label: IRPN ρ=1 (authors' settings), rho: 1, max_sweeps: 100}
  - &printed {name: irpn, label: IRPN ρ=0 (as printed), rho: 0, report_inner: true}
  - {<<: *printed, label: IRPN ρ=0.5 (as printed), rho: 0.5}
  - {<<: *printed, label: IRPN ρ=1 (as printed), rho: 1}
stop: {metric: residual, tolerances: [1e-8, 1e-12], max_seconds: 600}
repetitions: 5

figures:
  - name: figure2
    title: "Figure 2: outer iterates, and all iterates against time"
    x: [iterations, seconds]
    solvers: [IRPN ρ=0 (authors' settings), IRPN ρ=0.5 (authors' settings), IRPN ρ=1 (authors' settings)]
  - name: figure2-as-printed
    title: Figure 2 with the algorithm as printed
    x: [iterations, seconds]
    solvers: [IRPN ρ=0 (as printed), IRPN ρ=0.5 (as printed), IRPN ρ=1 (as printed)]

paper_data: [rcv1, news20]
claims:
  - says: IRPN with ρ = 0 converges linearly.
    where: Figure 2, left
    check: {kind: rate, solvers: [IRPN ρ=0 (authors' settings), IRPN ρ=0 (as printed)], is: linear}
  - says: IRPN with ρ = 0.5 converges superlinearly.
    where: Figure 2, left
    # The authors' settings cap the sweeps, which ends the superlinear phase of any method.
    check: {kind: rate, solvers: IRPN ρ=0.5 (as printed), is: superlinear}
  - says: IRPN with ρ = 1 converges superlinearly.
    where: Figure 2, left
    check: {kind: rate, solvers: IRPN ρ=1 (as printed), is: superlinear}
  - says: IRPN takes about as long with ρ = 0 as with ρ = 0.5, within a factor of two.
    where: Figure 2, right
    check: {kind: similar, solvers: IRPN ρ=0 (authors' settings), rivals: IRPN ρ=0.5 (authors' settings), at: 1e-8, factor: 2}
  - says: IRPN is faster with ρ = 0 or 0.5 than with ρ = 1.
    where: Figure 2, right
    check:
      kind: beats
      solvers: [IRPN ρ=0 (authors' settings), IRPN ρ=0.5 (authors' settings)]
      rivals: IRPN ρ=1 (authors' settings)
      at: 1e-8
