title: "IRPN, Figure 2: convergence for each ρ"
paper: IRPN
problem: {type: logistic, l1: 5e-4}
datasets: [rcv1, news20]
solvers:
  - {name: irpn, label: IRPN ρ=0, rho: 0, report_inner: true}
  - {name: irpn, label: IRPN ρ=0.5, rho: 0.5, report_inner: true}
  - {name: irpn, label: IRPN ρ=1, rho: 1, report_inner: true}
stop: {metric: residual, tolerances: [1e-10], max_seconds: 30}
full: {repetitions: 5, stop: {max_seconds: 600}}

figures:
  - name: figure2
    title: "Figure 2: outer iterates, and all iterates against time"
    x: [iterations, seconds]

paper_data: [rcv1, news20]
claims:
  - says: With ρ = 0 the residual converges linearly.
    where: Figure 2, left
    check: {kind: order, solvers: IRPN ρ=0, at_least: 0.85, at_most: 1.15}
  - says: With ρ = 0.5 and ρ = 1 it converges superlinearly.
    where: Figure 2, left
    check: {kind: order, solvers: [IRPN ρ=0.5, IRPN ρ=1], at_least: 1.15}
  - says: ρ = 0 and ρ = 0.5 take about as long (within a factor of two).
    where: Figure 2, right
    check: {kind: similar, solvers: IRPN ρ=0, rivals: IRPN ρ=0.5, factor: 2}
  - says: Both are faster than ρ = 1.
    where: Figure 2, right
    check: {kind: beats, solvers: [IRPN ρ=0, IRPN ρ=0.5], rivals: IRPN ρ=1}
