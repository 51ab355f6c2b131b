# The QUIC authors' own program beside our QUIC and LHAC. It needs their R package QUIC, which is in
# CRAN's archive.
extends: lhac/figure1
title: The QUIC authors' program beside our QUIC and LHAC
datasets: [ER_692]
solvers:
  - {name: lhac, label: LHAC (authors' settings), gamma_divisor: published, order: cyclic}
  - {name: quic, label: QUIC (authors' settings), sweep_rule: published}
  - name: program
    label: QUIC (authors' program)
    command: [Rscript, quic.R]
    layout: dense
    reruns: true
    first_tolerance: 0.1
figures: null
tables: null
claims: []
