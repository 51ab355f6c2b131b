# The IRPN authors' own programs beside ours. It needs Octave with its compiler (octave-dev), and a
# copy of their code in this folder:
#   git clone https://github.com/ZiruiZhou/IRPN
#   (cd IRPN && mkoctfile --mex rcordmin.c && mkoctfile --mex ripn_cordmin.c)
title: The IRPN authors' programs beside ours
notes:
  - The authors' programs return only their last iterate, so they are rerun at each tolerance.
problem: {type: logistic, l1: 5e-4}
datasets: [{name: colon-cancer, normalize: rows}]
solvers:
  - &program
    name: program
    label: FISTA (authors' program)
    command: [octave-cli, --quiet, --norc, irpn.m]
    layout: columns
    reruns: true
    first_tolerance: 1e-4
    per_decade: 1
    copy: IRPN
    method: fista
  - {<<: *program, label: SpaRSA (authors' program), method: sparsa}
  - {<<: *program, label: CGD (authors' program), method: cgd}
  - {<<: *program, label: IRPN ρ=0 (authors' program), method: irpn}
  - {name: fista, label: FISTA (authors' settings), momentum: lagged}
  - {name: sparsa, label: SpaRSA (authors' settings), spectral: alternating}
  - {name: cgd, label: CGD (authors' settings), order: cyclic, line_search: false}
  - {name: irpn, label: IRPN ρ=0 (authors' settings), rho: 0, inner_test: published, report_inner: true, max_sweeps: 50}
stop: {metric: residual, tolerances: [1e-4, 1e-6, 1e-8], max_seconds: 600}
repetitions: 3
