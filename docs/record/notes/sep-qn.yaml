sentence: >-
  Its adaptive initial Hessian saves work and its test errors are close to those published, but most verdicts stay open, through noise or settings that it does
  not give, and its Theorem 2 and Lemma A.2 fail as printed, which is harmless in practice.
findings: |
  SEP-QN converges, and its adaptive initial Hessian saves iterations with every setting that we tried, once a presumed misprint is corrected. Ten verdicts are open: seven because the runs vary too much,
  two because they depend on settings that the paper does not give, and one because our code may be the cause. We try several values of the L-BFGS memory, of the data's scaling, and of the inner gap, which is the duality gap at which a subproblem stops, as a share of its decrease. Warm starts always save dual iterations, between a fifth and two thirds of them.
  Continuation, as we read it, saves up to a half if the dual method does not restart, and less or nothing if it does, as ours does. On the paper's "USPS", which is UCI Multiple Features (mfeat), the test errors are close to those in the paper's Table 2, but vary too much between splits to confirm them. With a tuned memory of
  two pairs SEP-QN is 1.1 to 2.7 times as fast as ADMM, and with 50 pairs it is level or slower. Our QUIC & DIRTY is 3 to 50 times as fast as SEP-QN. The reported gain
  from combining two penalties appears against the lasso, but not against the group lasso.
  On a9a with 50 pairs convergence is linear. We lack gisette and epsilon, so Figures 1 and 3
  were not made. On a stand-in for gisette SEP-QN is faster than all its rivals, as the paper reports.
key_figure: ablation-ablation.svg
caption: >-
  SEP-QN with each choice of the initial Hessian. Algorithm 3 prints yᵀy/sᵀs, which we take for a misprint of yᵀy/sᵀy. The line "SEP-QN" and claim 1 use the latter. The printed form
  needs three to four times the iterations here, and on a9a loses to plain L-BFGS scaling. On [the stand-in for gisette](stand-ins/sep-qn/ablation-ablation.md) it needs a fifth fewer.
theorems: |
  Two statements are false as printed, and both are harmless in practice.

  Theorem 2 says that a larger initial Hessian gives a strictly larger Hₖ. After one update both matrices meet the same secant equation Hs = y, so their difference maps s to zero and is singular.
  The proof shows the order with ⪰, which is all that Algorithm 3 needs.

  Lemma A.2, which the paper cites from Lee, Sun and Saunders, lacks an upper bound on Hₖ, as [PNOPT's Theorem 3.2](pnopt.md#the-theorems) does. With g(x) = x²/2, x₁ = 1 and Hₖ = 2ᵏ, every unit step is accepted, and the iterates tend to 0.28879 instead of 0. SEP-QN's own updates never give such matrices.

  Theorem 7 assumes the Dennis–Moré condition, that the ratio in the right-hand panels tends to zero. It is judged on 100 generated problems with 8 variables, with every pair kept. In the median that ratio
  and the ratio of errors both fall, whereas with one pair, which is the control, both stay level. But a run has only about twelve iterations above rounding level, which is often too few for a clear rate. Of the 66 runs in which the ratio falls tenfold, 25 are superlinear, 8 are not, and the rest are open.
  On a9a with 50 pairs convergence is linear. That is no refutation of the theorem, but it is the case that users will meet.

  ![Residuals, their ratios and the Dennis–Moré ratio](sep-qn/theory-theorems.svg)
other_items: |
  Table 1 lists only the sizes of the data, which `pnbench data list` gives.

  One entry of [our Table 2](sep-qn/table2-table2.md) looks odd: with standardised features and n = 100, at a gap of 0.1, the group lasso's test error is 47.5% ± 43.6%. In 10 of the 20 splits,
  cross-validation chose a weight so large that the starting point, zero, already met that gap. Zero predicts one digit for all, with an error of 90%.
  The 20.1% with n = 400 has the same cause. The paper gives no value for those entries, and no verdict uses them.
explanations:
  - claims:
      - Warm starts cut SEP-QN's dual iterations dramatically (by half or more).
    why: On a9a they save between a fifth and two thirds, depending on the setting. On colon-cancer they save between two fifths and almost exactly half.
  - claims:
      - Continuation saves SEP-QN dual iterations.
    why: It does with 50 pairs and an inner gap of 5% or 0.5%. It makes no clear difference with an inner gap of 50%, nor on a9a with 10 pairs.
  - claims:
      - With L-BFGS, SEP-QN converges superlinearly in practice.
    why: On the stand-in the ratio of successive errors ends above 0.7 with every setting.
  - claims:
      - With a fused penalty SEP-QN, ADMM and SCD reach the same optimum.
    why: On the stand-in ADMM and SCD were still converging when their minute ran out.
  - claims:
      - SEP-QN's time grows at most linearly with the number of features (a slope up to 1.3).
    why: >-
      On both generated sets the time grows faster than that, partly because the iterations grow too, which the paper's Remark 8 sets aside. The time of one iteration has slopes between 1.1 and 1.4.
  - claims:
      - SEP-QN's test errors are those of the table, within 15% of their values.
      - The test errors of QUIC & DIRTY, ADMM and the single penalties are those of the table, within 15% of their values.
    why: >-
      With standardised features our errors are near the paper's for n = 400, and lower by up to a third for n = 100. With features scaled to ±1 they are near the paper's for n = 100, and higher by up to a third for n = 400.
      They vary so much between splits that no comparison fails.
  - claims:
      - SEP-QN's test error is comparable to QUIC & DIRTY's (within a fifth).
    why: It is in three of the four cases. In the fourth SEP-QN is the better, by about a fifth, as it is by a seventh in the paper.
  - claims:
      - With n = 100, the l1 and group penalties together give a lower test error than either alone.
      - With n = 400, the l1 and group penalties together give a lower test error than either alone.
    why: >-
      They beat the lasso in three of the four cases, and the group lasso in none. For n = 100 the paper has 6.4% against the group lasso's 7.4%. Our means are 5.7% against 5.0% with standardised features, and 6.4% against 6.5% with features
      scaled to ±1. For n = 400 it has 2.6% against 3.1%, and we have 2.8% for both, and 3.3% against 3.0%.
  - claims:
      - SEP-QN is faster than ADMM.
    why: It is with a tuned memory, and it is not with PNOPT's 50 pairs.
  - claims:
      - SEP-QN's time is comparable to QUIC & DIRTY's (within a factor of two).
    why: >-
      The claim is missed with every setting, for QUIC & DIRTY is 3 to 50 times as fast. The two make about as many passes over the data.
  - claims:
      - With the cap that Algorithm 3 prints, the adaptive initial Hessian saves iterations too.
    why: It does on colon-cancer with 50 pairs, and on the stand-in. On a9a, and with 10 pairs, it costs iterations.
  - claims:
      - In the end, SEP-QN takes unit steps, although its matrices do not meet the assumption of Theorem 1.
    why: >-
      On a9a, [short steps recur to the end](sep-qn/theory-steps.svg), because Algorithm 3 lowers the initial Hessian until a unit step fails.
  - claims:
      - With its default memory of 50 pairs, SEP-QN converges superlinearly.
    why: On a9a the mean ratio of successive residuals stays above 0.8. The small problems are solved before the memory is full.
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
    why: "We lack the paper's data, so the test is on generated data only."
  - names: [Lemma A.1]
    says: "The direction descends"
    status: not testable by runs
    why: "It is a step of the proofs, cited from Lee, Sun and Saunders."
  - names: [Lemma A.2]
    says: "The iterates converge to a minimiser if Hₖ ≻ lI"
    status: refuted
    why: "It is cited from Lee, Sun and Saunders. It needs an upper bound on Hₖ too, which holds in practice."
errata:
  - where: "Algorithm 3"
    printed: "The cap is yᵀy/sᵀs, which has the units of a curvature squared"
    read_as: "yᵀy/sᵀy, which the text names just before"
  - where: "Tables 1 and 2"
    printed: "USPS"
    read_as: "UCI Multiple Features, which has those 649 features and is the set that the paper cites"
