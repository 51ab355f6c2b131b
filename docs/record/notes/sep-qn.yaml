sentence: >-
  Its accelerations help and its test errors are close to those published, but its times depend on settings that it does
  not give, and on a9a, with our 50 pairs, it converges linearly and not superlinearly.
findings: |
  SEP-QN converges, and its adaptive initial Hessian saves work once we correct a presumed misprint. Continuation, as we read it, saves work too, though little if the dual
  method also restarts, as ours does. The test errors are close to those in the paper's Table 2, but vary too much between splits to confirm them. The claims about time on those data stay open, because
  the paper gives neither its memory nor its inner stopping test. With a tuned memory of
  two pairs SEP-QN is about twice as fast as ADMM, and with 50 pairs it is level or slower. QUIC & DIRTY is several times faster than either. The reported gain
  from combining two penalties does not appear: with n = 100 the group lasso alone has the lower mean error, and with n = 400 the two are level.
  Convergence is superlinear on a small problem where the memory holds every step, and linear on a9a with 50 pairs. We lack gisette and epsilon, so Figures 1 and 3
  were not made. On a stand-in for gisette SEP-QN is well ahead of all its rivals, as the paper reports.
key_figure: ablation-ablation.svg
caption: >-
  SEP-QN with each choice of the initial Hessian. Algorithm 3 prints yᵀy/sᵀs, which we take for a misprint of yᵀy/sᵀy. The line "SEP-QN" and claim 1 use the latter. The printed form
  needs three to four times the iterations here, and on a9a loses to plain L-BFGS scaling. On [the stand-in for gisette](stand-ins/sep-qn/ablation-ablation.md) it needed a fifth fewer in one run.
theorems: |
  Two statements are false as printed, and both are harmless in practice.

  Theorem 2 says that a larger initial Hessian gives a strictly larger Hₖ. After one update both matrices meet the same secant equation Hs = y, so their difference maps s to zero and is singular.
  The proof shows the order with ⪰, which is all that Algorithm 3 needs.

  Lemma A.2 lacks an upper bound on Hₖ, as [PNOPT's Theorem 3.2](pnopt.md#the-theorems) does. With g(x) = x²/2, x₁ = 1 and Hₖ = 2ᵏ, every unit step is accepted, and the iterates tend to 0.28879 instead of 0.

  Theorem 7 assumes the Dennis–Moré condition, that the ratio in the right-hand panels tends to zero. It is judged on 100 generated problems with 8 variables, with every pair kept. In the median that ratio
  and the ratio of errors both fall, whereas with one pair, which is the control, both stay level. But a run has only about twelve iterations above rounding level, and too few of them show a clear rate to decide.
  On a9a with 50 pairs convergence is linear. That is no refutation of the theorem, but it is the case that users will meet.

  ![Residuals, their ratios and the Dennis–Moré ratio](sep-qn/theory-theorems.svg)
other_items: |
  Table 1 lists only the sizes of the data, which `pnbench data list` gives.

  One entry of [our Table 2](sep-qn/table2-table2.md) looks odd: with n = 100, at a gap of 0.1, the group lasso's test error is 47.5% ± 43.6%. In 10 of the 20 splits,
  cross-validation chose a weight so large that the starting point, zero, already met that gap. Zero predicts one digit for all, with an error of 90%.
  The 20.1% with n = 400 has the same cause. The paper gives no value for those entries, and no verdict uses them.
explanations:
  - claims:
      - Warm starts cut SEP-QN's dual iterations dramatically (by half or more).
    why: >-
      They save a fifth on a9a, and almost exactly half on colon-cancer. The gain depends on the inner stopping test and the memory,
      which the paper does not give.
  - claims:
      - With L-BFGS, SEP-QN converges superlinearly in practice.
    why: >-
      On the stand-in the ratio of successive errors does not fall, and ends above 0.8. The paper's own memory and inner stopping test are not known.
  - claims:
      - With a fused penalty SEP-QN, ADMM and SCD reach the same optimum.
    why: On the stand-in ADMM and SCD were still converging when their minute ran out.
  - claims:
      - SEP-QN's time grows at most linearly with the number of features (a slope up to 1.3).
    why: >-
      On both generated sets the time grows faster than that, partly because the iterations grow too. Their number depends on settings that the paper
      does not give, and its Remark 8 sets it aside. The time of one iteration has slopes of 1.1 and 1.4.
  - claims:
      - SEP-QN's test errors are those of the table, within 15% of their values.
      - The test errors of QUIC & DIRTY, ADMM and the single penalties are those of the table, within 15% of their values.
    why: >-
      With n = 100 our errors at the tight gap are lower than the paper's, by up to a third. They vary so much between splits that no comparison
      fails, although the paper's 7.4% for the group lasso is above all 20 of ours.
  - claims:
      - With n = 400, the l1 and group penalties together give a lower test error than either alone.
    why: Both penalties and the group lasso alone each give a mean error of 2.8%, where the paper has 2.6% against 3.1%.
  - claims:
      - In the end, SEP-QN takes unit steps.
    why: >-
      On a9a, [short steps recur to the end](sep-qn/theory-steps.svg). Algorithm 3 lowers the initial Hessian until a unit step fails, which works against
      the theorem's assumption that (1 − α)H is at least the Hessian. The theorem is thus not refuted, and does not apply.
  - claims:
      - With its default memory of 50 pairs, SEP-QN converges superlinearly.
    why: On a9a the mean ratio of successive residuals stays above 0.8. The small problem is solved before the memory is full.
  - claims:
      - With n = 100, the l1 and group penalties together give a lower test error than either alone.
    why: >-
      The paper's order is reversed here. The group lasso alone has a mean error of 5.0% against 5.7% for both penalties, where the paper has 7.4% against
      6.4%. Over 20 splits that difference falls just short of significance.
  - claims:
      - SEP-QN is faster than ADMM.
    why: >-
      It is with a tuned memory, and it is not with PNOPT's 50 pairs. The paper does not say which it used.
  - claims:
      - SEP-QN's time is comparable to QUIC & DIRTY's (within a factor of two).
    why: >-
      QUIC & DIRTY, alternating between its two matrices as the original does, is four to eleven times as fast as SEP-QN with its best memory. That is far from the
      paper's table, although its text allows that SEP-QN may be the slower on some data. SEP-QN's inner stopping test is not published and decides its time, so we do not count this as a refutation.
statements:
  - names: [Theorem 1]
    says: "In the end the steps have length 1, if (1 − α)H is at least the Hessian"
    status: not testable by runs
    why: "The method's matrices do not meet that assumption near a solution, since by the secant equation they agree with the Hessian along the last step."
  - names: [Theorem 2]
    says: "A larger initial Hessian gives a strictly larger Hₖ"
    status: refuted
    why: "It holds with ⪰ for ≻, which is all that Algorithm 3 needs."
  - names: [The bound for continuation]
    says: "The dual reaches an accuracy ε in O(1/√ε) iterations"
    status: not testable by runs
    why: "The paper specifies neither its continuation nor the constant, and cites Nesterov (2005) for the bound. Whether continuation saves work is among the claims."
  - names: [Theorem 6]
    says: "The iterates converge to a minimiser"
    status: tested
    why: "Its proof cites Lemma A.2, but Algorithm 3 caps the initial Hessian."
  - names: [Theorem 7]
    says: "Convergence is superlinear under the Dennis–Moré condition"
    status: tested
  - names: [Remark 8, Figure 3]
    says: "The cost is linear in the features, samples and terms"
    status: tested
    why: "We lack the paper's data for it."
  - names: [Lemma A.1]
    says: "The direction descends"
    status: not testable by runs
    why: "It is a step of the proofs, cited from Lee, Sun and Saunders."
  - names: [Lemma A.2]
    says: "The iterates converge to a minimiser if Hₖ ≻ lI"
    status: refuted
    why: "It needs an upper bound on Hₖ too, which holds in practice."
errata:
  - where: "Algorithm 3"
    printed: "The cap is yᵀy/sᵀs, which has the units of a curvature squared"
    read_as: "yᵀy/sᵀy, which the text names just before"
  - where: "Tables 1 and 2"
    printed: "USPS"
    read_as: "UCI Multiple Features, which has those 649 features and is the set that the paper cites"
