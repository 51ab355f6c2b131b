sentence: >-
  Its accelerations help and its test errors are close to those published, but its times depend on settings that it does
  not give, and with limited memory it converges linearly, not superlinearly.
findings: |
  SEP-QN converges, and its adaptive initial Hessian and its continuation both save work. Its test errors are close to those in the paper's Table 2. Most
  of its other claims cannot be settled, because the paper gives neither its memory, its inner stopping test nor its weights. With a tuned memory of
  two pairs it is about twice as fast as ADMM, and with 50 pairs it is slower. QUIC & DIRTY is several times faster than either. The reported gain
  from combining two penalties does not appear: with n = 100 the group lasso alone has the lower mean error, and with n = 400 the two are level.
  Convergence is superlinear only where the memory holds every step of a very small problem. We lack gisette and epsilon, so Figures 1 and 3 were not made.

  One entry of [our Table 2](sep-qn/table2-table2.md) looks odd: at a gap of 0.1 the group lasso's test error is 47.5% ± 43.6%. In 10 of the 20 splits,
  cross-validation chose a weight so large that the starting point, zero, already met that gap. Zero predicts one digit for all, with an error of 90%.
  The paper gives no value for that entry, and no verdict uses it.
key_figure: ablation-ablation.png
caption: >-
  SEP-QN with each choice of the initial Hessian. The adaptive rule of the paper's text saves evaluations over plain L-BFGS scaling. The
  formula in its Algorithm 3 differs from the text, and is much slower.
theorems: |
  Theorem 7 assumes the Dennis–Moré condition, that the ratio in the right-hand panels tends to zero. With 8 variables and every pair kept, that ratio
  and the ratio of errors both fall, although over only a few iterations. On a9a with 50 pairs both stay level, and convergence is linear. That is no
  refutation of the theorem, but it is the case that users will meet.

  ![Residuals, their ratios and the Dennis–Moré ratio](sep-qn/theory-theorems.png)
other_items: Table 1 lists only the sizes of the data, which `pnbench data list` gives.
explanations:
  - claims:
      - In the end, SEP-QN takes unit steps.
    why: >-
      On a9a, [short steps recur to the end](sep-qn/theory-steps.png). Algorithm 3 lowers the initial Hessian until a unit step fails, which works against
      the theorem's assumption that (1 − α)H is at least the Hessian. The theorem is thus not refuted, and does not apply.
  - claims:
      - With its default memory of 50 pairs, SEP-QN converges superlinearly.
    why: On a9a the ratio of successive residuals stays above 0.8. The small problem is solved before the memory is full.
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
      paper's table. SEP-QN's inner stopping test is not published and decides its time, so we do not count this as a refutation.
