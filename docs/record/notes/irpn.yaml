sentence: >-
  Our runs are consistent with its theorem, and with the settings of its authors' program most of its iteration counts from zero match almost to the digit, but the FISTA in its
  tables takes about twice the iterations of the one that it describes.
findings: |
  Our runs are consistent with the rates that the paper proves. IRPN's iteration counts from zero, and those of newGLMNET and CGD, are reproduced on colon-cancer and
  news20: the outer ones exactly, and the inner ones to within 12%, and on news20 exactly. That needs settings from the authors' program which the text does not give, and without which some counts differ twofold. The comparison with first-order
  methods holds less well. The FISTA in the tables takes about twice as many iterations as the FISTA that the paper describes and
  that its authors released. The SpaRSA that the paper prints needs a fifth of the tabulated iterations to 1e-8 on colon-cancer.
  With the same kernels for all, on one thread, newGLMNET and IRPN with ρ = 0 or 0.5 are ahead of the authors' SpaRSA at tight tolerances. They are mostly ahead of CGD too, but several
  of those leads are within the noise. In cyclic order and without its line search, CGD is about as fast as they are, and often faster. We lack rcv1, so Table 3 was not made.
key_figure: figure2-figure2.svg
caption: >-
  Our version of Figure 2, on news20. With ρ = 0.5 or 1 the outer iterations converge superlinearly, and the two curves
  nearly coincide. With ρ = 1 the subproblems cost so much that it is the slowest to most tolerances.
theorems: |
  Our runs on colon-cancer and on 50 generated problems are consistent with each of the three cases of Theorem 1. The paper's experiments use constants that cases (i) and (iii) do not cover, so
  `irpn/theory` gives those cases constants that meet the printed conditions. For case (iii) it adds an l2 term, because only then do we know the error bound's constant κ.
  The other runs are not strongly convex, as the theorem allows.

  Small values of ρ test the order 1 + ρ most sharply. On colon-cancer and on the generated problems, the fitted orders are 1.00 and 0.99 for ρ = 0, which is the control, 1.09 and 1.10 for ρ = 0.1, and 1.24 and 1.27 for ρ = 0.25. For ρ = 0.5 it is 1.8, above the 1.5 that the theorem guarantees, and
  [for ρ = 1 it is 2.0](irpn/theory-quadratic.svg).

  ![Residuals and their ratios for each ρ](irpn/theory-theorem1.svg)

  The ratio of successive residuals is steady for ρ = 0, and falls towards zero for every larger ρ.
other_items: Table 1 is made with each of Tables 2 to 4. Figure 1 illustrates a proof, and needs no experiment.
explanations:
  - claims:
      - FISTA, with the step 1/L that the paper states, takes the iterations of Table 2(a), within 15%.
      - FISTA, with the step 1/L that the paper states, takes the iterations of Table 4(a), within 15%.
    cause: paper
    why: >-
      On colon-cancer the table has 904, 3856 and 5202 iterations. With the step and momentum of the authors' released program, our
      FISTA takes 327, 1604 and 2326, as that program did in a run that the record does not repeat. A quarter of the step
      gives 920, 3856 and 5202, and on news20 exactly the table's counts.
  - claims:
      - IRPN is faster with ρ = 0 or 0.5 than with ρ = 1.
    why: >-
      Both are ahead in every comparison. From random starts on news20 the lead of ρ = 0, a factor of 1.1, is within the noise.
  - claims:
      - SpaRSA takes the iterations of Table 4(a), within 15%.
    why: >-
      Rounding decides this count. Our five runs, which differ only in their rounding, take between 192 and 379 iterations to 1e-8, and in trials that the record does not repeat, the last digits of λ moved it between 210 and 835. The table's
      580 lies in that range. The first count, 48, is matched exactly.
  - claims:
      - IRPN and newGLMNET are at least twice as fast as the tables' FISTA.
    why: >-
      The rival has a quarter of the stated step, and so takes the tables' iterations. Only IRPN with ρ = 1 misses the claim, to 1e-4 on the text data. On news20 the paper's FISTA spends 51.85 of its 77.68 seconds on the
      Lipschitz constant, and without that time the paper's own ratio is 2.0.
      The full step about halves every lead. On news20 FISTA then reaches 1e-4 in 1.6 s, against 2.0 s for ρ = 1 and under 1 s for the others.
  - claims:
      - To a residual of 1e-4, SpaRSA takes at most five times as long as IRPN and newGLMNET.
    why: >-
      From random starts on news20 SpaRSA takes about eight times as long on average, but its time varies fourfold with the start.
  - claims:
      - To residuals of 1e-6 and 1e-8, IRPN and newGLMNET are faster than CGD.
    why: >-
      The rival is CGD with its line search, whose random order makes its time vary. IRPN with ρ = 1 is no more than level with it to 1e-6, and
      from random starts on colon-cancer it is behind. On the RCV1 slice it is behind from zero too, and the other three are about level.
  - claims:
      - To a residual of 1e-8, IRPN and newGLMNET are faster than SpaRSA as printed.
    why: >-
      On news20 IRPN with ρ = 0.5 is 1.3 times as fast as the SpaRSA that the paper prints, and the others are about level with it. That SpaRSA is ahead of IRPN with ρ = 1 from random starts on colon-cancer, and on the RCV1 slice.
  - claims:
      - To residuals of 1e-6 and 1e-8, IRPN and newGLMNET are faster than our CGD without a line search.
    why: >-
      This CGD takes the iterations of the paper's tables, and keeps the loss up to date where the authors' program recomputes it
      for each coordinate. It is level or faster in nearly every comparison. Only IRPN with ρ = 0.5 is sometimes ahead of it, by up to a fifth on the paper's data.
statements:
  - names: [Fact 1, Fact 2, Fact 3, Corollary 1]
    says: "Known results on the Hessian, the prox and the error bound"
    status: not testable by runs
    why: "The paper cites them, or derives them at once from what it cites."
  - names: [Proposition 1, Corollary 2]
    says: "The residuals are Lipschitz continuous"
    status: not testable by runs
    why: "They are about any two points, and not about a run. The project's tests try Proposition 1 on random pairs."
  - names: [Lemma 1]
    says: "Points near the subproblem's solution pass the inner test"
    status: not testable by runs
    why: "It gives no radius that a run could be held to."
  - names: [Lemma 2]
    says: "The line search ends, with a step that is bounded below"
    status: not testable by runs
    why: "With the experiments' c the bound is of the order of 1e-5 or less, so it says nothing that a run could contradict."
  - names: [Proposition 2]
    says: "The residual tends to zero"
    status: tested
  - names: [Proposition 3]
    says: "The distance from the solutions falls with order 1 + ρ"
    status: tested
    why: "The residual stands for the distance, as the error bound allows."
  - names: [Theorem 1]
    says: "The iterates converge with order 1 + ρ"
    status: tested
  - names: [Lemma 3, Lemma 4, Lemma 5]
    says: "Bounds on the exact and the inexact step"
    status: not testable by runs
    why: "They are steps of the proof, about points that a run does not compute."
  - names: [Lemma 6]
    says: "In the end, the steps have length 1"
    status: tested
  - names: [Section 6]
    says: "IRPN needs less time and fewer iterations than the others"
    status: tested
    why: "The claims of Section 5 cover the time. No rule judges the time against newGLMNET, since the paper's own lead is small in Tables 3 and 4, and mixed in Table 2. From zero on news20 our IRPN with ρ = 0 leads it by 5% to 10%, as in the paper."
errata:
  - where: "Section 5, the Hessian"
    printed: "The diagonal D has no factor 1/m"
    read_as: "D has that factor, since the loss is a mean"
  - where: "Section 5, CGD's line search"
    printed: "The step is inside the penalty's predicted change"
    read_as: "Tseng and Yun's test, which the paper cites. The printed test can leave a variable stuck at zero."
  - where: "Theorem 1 (i), Proposition 3 (i)"
    printed: "c ≤ κ/4, and a bound on η without κ"
    read_as: "c ≤ 1/(4κ) and η ≤ 1/(2κ(L₁ + 3)²), which the last inequality of Section 4.2 needs"
  - where: "Lemma 2"
    printed: "The step is at least β(1 − θ)μ/((1 − ζ)L₁)"
    read_as: "The lesser of that and 1"
  - where: "Table 2(b)"
    printed: "The last outer counts repeat those of Table 2(a)"
    read_as: "Probably copied by mistake, since two are below their counts at looser tolerances. No verdict uses them."
