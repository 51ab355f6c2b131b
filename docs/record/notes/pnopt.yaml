sentence: >-
  Our runs are consistent with its local rates (Theorems 3.5 and 3.8), while its global Theorem 3.2 fails as printed, for want of an assumption that holds in practice.
  It needs far fewer evaluations than first-order methods, though with full BFGS that saves no time over SpaRSA in our code.
findings: |
  PNOPT reproduces well. On Markov random fields drawn by the paper's recipe, it needs under half of SpaRSA's evaluations with L-BFGS, and
  about a quarter of those of the accelerated methods. It is the fastest too. With full BFGS it also saves evaluations, but in our code its subproblems cost
  as much time as that saves over SpaRSA. Its forcing terms avoid two thirds of the inner iterations of a tight stop, at no cost
  in evaluations. Convergence is quadratic with the exact Hessian, and superlinear with BFGS once the Dennis–Moré condition sets in, which is consistent with Theorems 3.5 and 3.8. With two pairs of L-BFGS, which those theorems do not
  cover, it is linear. We lack gisette, so Figure 2 was not made. On a stand-in for it, PNOPT needs a tenth of its rivals' evaluations and a third of their time, or less.
key_figure: figure1-figure1.svg
caption: >-
  Our version of Figure 1. Lines are medians over 20 random fields, and bands their range. The paper's text says only that its methods suit this problem because they
  save evaluations. The rankings in claims 1 to 4, and that its "two variants" are BFGS and L-BFGS, are our reading.
theorems: |
  Theorem 3.2 says that the iterates converge to a minimiser whenever Hₖ ⪰ mI. That is false without an upper bound on Hₖ. Take g(x) = x²/2, no penalty,
  x₁ = 1 and Hₖ = 2ᵏ. Every unit step is accepted, so xₖ₊₁ = (1 − 2⁻ᵏ)xₖ, and the iterates tend to 0.28879 instead of 0. No quasi-Newton update gives these matrices, but the theorem does not ask for one. The gap is harmless in practice, where Hessians and their
  estimates are bounded, and Theorem 3.8 does assume such a bound.

  The local rates are judged on 100 generated problems. With the exact Hessian the fitted order is 2.0, as Theorem 3.5 says.

  Theorem 3.8 assumes the Dennis–Moré condition, that the ratio in the right-hand panels tends to zero. With BFGS it begins to
  fall only after several iterations for each variable, and convergence looks linear until then. On 30 of the problems it falls tenfold before rounding ends the run. Of these, 27 converge superlinearly, and none
  contradicts the theorem. With two pairs of L-BFGS, which is the control, the ratio stays level and convergence is linear.

  ![Residuals, their ratios and the Dennis–Moré ratio](pnopt/theory-theorems.svg)
explanations:
  - claims:
      - PNOPT with BFGS is faster than SpaRSA, AT and FISTA.
    why: >-
      It beats AT and FISTA, and takes 0.135 s against SpaRSA's 0.131 s.
statements:
  - names: [Lemma 2.2, Lemma 2.3, Lemma 3.1]
    says: "The direction descends, short steps are accepted, and a zero direction marks a minimiser"
    status: not testable by runs
    why: "They are about the exact solution of one subproblem. Every line search of our runs relies on them."
  - names: [Theorem 3.2]
    says: "The iterates converge to a minimiser if Hₖ ⪰ mI"
    status: refuted
    why: "It needs an upper bound on Hₖ too, which holds in practice."
  - names: [Lemma 3.3, Lemma 3.6]
    says: "In the end, the steps have length 1"
    status: tested
  - names: [Lemma 3.4, Lemma 3.7]
    says: "The scaled prox is nonexpansive, and near Hessians give near directions"
    status: not testable by runs
    why: "They are steps of the proofs, and the second has a constant that is not given."
  - names: [Theorem 3.5]
    says: "Convergence is quadratic with the Hessian"
    status: tested
  - names: [Theorem 3.8]
    says: "Convergence is superlinear under the Dennis–Moré condition"
    status: tested
errata:
  - where: "(14)"
    printed: "The right side has the residual at the subproblem's solution"
    read_as: "The residual at the current iterate. The printed test needs a gradient at every inner iterate, whereas the paper says that subproblems need no evaluations."
  - where: "(16)"
    printed: "The loss has no sum over the samples"
    read_as: "It is their sum. With their mean, the stated λ₁ makes zero optimal."
  - where: "Section 4.3"
    printed: "gisette has 3 million nonzeros"
    read_as: "29.7 million"
