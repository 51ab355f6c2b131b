sentence: >-
  Our runs are consistent with its local rates (Theorems 3.5 and 3.8), while its global Theorem 3.2 lacks an assumption and fails as printed.
  It needs far fewer evaluations than first-order methods, though with full BFGS that saves no time over SpaRSA in our code.
findings: |
  PNOPT reproduces well. On Markov random fields drawn by the paper's recipe, it needs under half of SpaRSA's evaluations with L-BFGS, and
  about a quarter of those of the accelerated methods. It is the fastest too. With full BFGS it also saves evaluations, but in our code its subproblems cost
  more time than that saves over SpaRSA. Its forcing terms avoid two thirds of the inner iterations of a tight stop, at no cost
  in evaluations. Convergence is quadratic with the exact Hessian, and superlinear with BFGS once the Dennis–Moré condition sets in, which is consistent with Theorems 3.5 and 3.8. With three pairs of L-BFGS, which those theorems do not
  cover, it is linear. We lack gisette, so Figure 2 was not made. On a stand-in for it, PNOPT needs a tenth of its rivals' evaluations and a third of their time, or less.
key_figure: figure1-figure1.png
caption: >-
  Our version of Figure 1. Lines are medians over 20 random fields, and bands their range. The paper's text says only that its methods suit this problem because they
  save evaluations. The rankings in claims 1 to 4, and that its "two variants" are BFGS and L-BFGS, are our reading.
theorems: |
  Theorem 3.2 says that the iterates converge to a minimiser whenever Hₖ ⪰ mI. That is false without an upper bound on Hₖ. Take g(x) = x²/2, no penalty,
  x₁ = 1 and Hₖ = 2ᵏ. Every unit step is accepted, so xₖ₊₁ = (1 − 2⁻ᵏ)xₖ, and the iterates tend to 0.28879 instead of 0. The gap is harmless in practice, where Hessians and their
  estimates are bounded, and Theorem 3.8 does assume such a bound.

  With the exact Hessian the fitted order is 2.0, as Theorem 3.5 says, and the last steps have length 1.

  Theorem 3.8 assumes the Dennis–Moré condition, that the ratio in the right-hand panels tends to zero. With BFGS it begins to
  fall only after several iterations for each variable, and convergence looks linear until then. On breast-cancer that happens in the last few iterations
  before rounding ends the run, so we chose the smaller problem to judge the theorem on. With three pairs of L-BFGS, fewer than either problem has variables, the ratio stays level. Its linear rate is
  therefore no refutation.

  ![Residuals, their ratios and the Dennis–Moré ratio](pnopt/theory-theorems.png)
explanations:
  - claims:
      - PNOPT with BFGS is faster than SpaRSA, AT and FISTA.
    why: >-
      It beats AT and FISTA, and takes 0.25 s against SpaRSA's 0.22 s. We evaluate the field in compiled code and run PNOPT's inner
      iterations from Python, so the miss may be ours. We added that caveat after seeing this result.
