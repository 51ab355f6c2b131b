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
