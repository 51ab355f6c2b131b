sentence: >-
  The paper describes its update in two ways. As Algorithm 1 prints it, with mini-batches, the method does not converge to the optimum, and a counterexample refutes its main theorem.
  As Remark 4 describes it, the first-order form converges as the theorem says, but the quasi-Newton form still falls short of the optimum.
findings: |
  OPDA-FM is the paper's first-order method, and OPDA-QN its quasi-Newton method, whose curvature comes from plain BFGS pairs or from one of two sketches: Gaussian, or of previous directions.
  The paper describes its update in two ways that conflict, so we judge both. Algorithm 1 and equations (17) and (18) align the direction with the mini-batch's pseudo-gradient, and that is the form which we call "as printed".
  Remark 4 instead zeroes an entry of the direction if and only if its sign is opposite to that of the variance-reduced gradient. We have not seen the author's program, and do not know which it follows.

  As Remark 4 describes it, OPDA-FM converges, and our runs are consistent with both of the paper's theorems. The credit for this form is the paper's. It differs from Prox-SVRG only when a variable changes sign, and
  takes about as many passes: 142 in one run on covtype, against 160.

  As Algorithm 1 prints it, with mini-batches, OPDA-FM does not converge to the optimum. [A problem with one variable and two samples](#the-theorems)
  shows it, and both theorems are false for that form. With a full batch the same example converges.

  Under either reading OPDA-QN levels off or, with a very small step, falls only slowly. On covtype it is at gaps between 3e-5 and 1.1e-4 after 240 passes, while
  Prox-SVRG reaches 1e-6 in 160. At looser gaps it can be well ahead, though some of its runs diverge. [Our repair](../solvers.md#opda-as-printed) of it goes beyond Remark 4, and needs 4 to 12 times fewer passes than Prox-SVRG on covtype.

  The paper reports OPDA-FM's lead on rcv1 alone. We lack rcv1 and CIFAR-10, so most claims have no verdict, and Figures 3, 4 and 6 were made on stand-ins only. There OPDA-FM has no lead,
  and the network does gain at the largest λ.
key_figure: figure5-figure5.svg
caption: >-
  Our version of Figure 5 on covtype, with OPDA-QN as printed. Each solver has its best step, which the headings give in the legend's order.
  The claims call OPDA-BFGS, which has no sketch, "plain pairs". [The form of Remark 4](opda/figure5-figure5-remark.svg) falls short too, and [our repair](opda/figure5-figure5-repaired.svg) converges.
theorems: |
  Theorem 16 is false for Algorithm 1 with mini-batches. Take one variable and two samples, with f₁(x) = (x − 4)², f₂(x) = x² and λ = 2. Assumption 1 holds with L = μ = 2. For x ≥ 0 the objective is
  (x − 1)² + 7, so x\* = 1. Run OPDA-FM from x = 0 with a step η < 1/12, and with batches of one that are drawn independently, as the proof assumes. While x lies in [0, 1]:

  1. Both samples have the same curvature, so the variance-reduced gradient is exact: v = 2(x − 2), which is negative.
  2. If the batch is f₁, its pseudo-gradient 2x − 6 is negative too. So v is kept, and x becomes x + 2η(1 − x), which is at most 1.
  3. If the batch is f₂, its pseudo-gradient is not negative. So v is set to zero, and only the shrinkage acts: x becomes max(x − 2η, 0), which is at most 1 − 2η.

  Every iterate thus stays in [0, 1], and with probability ½ it is at most 1 − 2η. A reference point is the mean of an epoch's iterates, or one of them at random. So its expectation is at most 1 − η, and by Jensen's inequality
  the expectation of F − F\* is at least η², in every epoch. With η = 0.025 and m = 100, Theorem 16 says that this error falls by a factor of 0.575 in each epoch, and so tends to zero.

  The proof also uses Assumption 15, that the iterates are symmetric about zero, which this problem does not meet. So let a fair coin choose between (x − 4)² and (x + 4)² for the first sample. The two
  runs from zero are mirror images. Each sign is then as likely as the other, the gradient's expectation is zero, and the assumption holds. The error is the same in both runs, and its expectation stays near 0.71.
  The step that fails is (54). A mean of zero over the coin does not make the aligned gradient unbiased for the problem at hand.

  The cause is the noise of the batches. With a full batch the same example converges, and so it does with the update of Remark 4, which here coincides with Prox-SVRG.

  ![The gap of each method against Theorem 16's bound](opda/theory-theorem16.svg)

  Theorem 20 fixes the batch size at N^(2/3), so we take eight samples: (x − 16)² and seven times x². Again x\* = 1. A batch of four often lacks the first sample, and then only the
  shrinkage acts, so x keeps away from x\*. From x = 0.9, the bound with which the proof ends is 20.48/T, or twice (68). The squared residual is at most twice the mean square of the gradient mapping, so the theorem puts the
  mean residual below √(40.96/T). For Algorithm 1, [the residual stays level instead](opda/theory-theorem20.svg), and is about 2.6 times that bound after 100 epochs.
  A coin that chooses between this problem and its mirror image, started from −0.9, again meets Assumption 15.
explanations:
  - claims:
      - To a gap of 1e-6, every OPDA-QN (as printed) needs fewer passes than Prox-SVRG.
      - To a gap of 1e-6, every OPDA-QN (as printed) is faster than Prox-SVRG.
      - To a gap of 1e-6, every OPDA-QN (Remark 4) needs fewer passes than Prox-SVRG.
      - To a gap of 1e-6, every OPDA-QN (Remark 4) is faster than Prox-SVRG.
    cause: paper
    why: >-
      Under either reading, the update multiplies the gradient by Hₖ but shrinks by ηλ, without Hₖ. The two then no longer cancel at the optimum, as they do for Hₖ = I. At no step that we tried does OPDA-QN reach a gap of 1e-6.
  - claims:
      - At the same step every OPDA-QN (as printed) needs at least a fifth fewer passes than Prox-SVRG.
      - At the same step every OPDA-QN (Remark 4) needs at least a fifth fewer passes than Prox-SVRG.
    why: >-
      On covtype the Gaussian sketch is far ahead at the small and the middle step. The other two forms diverge in some runs at the small step, and in all at the middle one. At the large step all three diverge.
  - claims:
      - To a gap of 1e-3, every OPDA-QN (as printed) needs fewer passes than OPDA-FM.
      - With OPDA-QN (as printed), on covtype both sketches need fewer passes than plain pairs to a gap of 1e-3.
    why: >-
      On covtype most runs of the two sketches are ahead, as the paper says. But at the steps that our search chose, up to two runs in five of a form diverge.
      On the RCV1 slice OPDA-QN does not reach that gap.
  - claims:
      - To a gap of 1e-3, every OPDA-QN (Remark 4) needs fewer passes than OPDA-FM.
      - With OPDA-QN (Remark 4), on covtype both sketches need fewer passes than plain pairs to a gap of 1e-3.
    why: >-
      On covtype both sketches are ahead of OPDA-FM, and in the median of plain pairs too, as the paper says. Plain pairs fall short of that gap in one run of five, which leaves their comparisons open.
      On the RCV1 slice OPDA-QN does not reach it.
  - claims:
      - OPDA-SGD (as printed) ends at an objective at least 2% below Prox-SGD's.
    why: >-
      On the CIFAR-10 slice it ends a quarter lower at the largest λ, and about level at the other two. The printed update counts the penalty twice, and so shrinks
      faster. Its test accuracy at that λ is 38% against 42%.
  - claims:
      - OPDA-SGD (our repair) ends at an objective at least 2% below Prox-SGD's.
      - OPDA-SGD (our repair) leads Prox-SGD by more when l1 is larger.
    why: With the penalty counted once, it is within 1% of Prox-SGD at every λ on the CIFAR-10 slice.
  - claims:
      - At the same step every OPDA-QN (our repair) needs at least a fifth fewer passes than Prox-SVRG.
    why: At the small step they need under a fifteenth of the passes on covtype. At the large one they are behind there, and do not converge on the RCV1 slice.
  - claims:
      - To a gap of 1e-3, every OPDA-QN (our repair) needs fewer passes than OPDA-FM.
    why: On covtype both sketches do, while plain pairs need between 11 and 51 passes against 12. On the RCV1 slice all need three epochs.
  - claims:
      - Under strong convexity, OPDA-FM (as printed) converges linearly, within the bound (33).
      - The squared gradient mapping of OPDA-FM (as printed) is O(1/T), within twice the bound (68).
    cause: paper
    why: "[The counterexamples](#the-theorems) show why. On a9a too the gap stays at 0.037, with a step that Theorem 16 allows."
  - claims:
      - OPDA-FM (as printed) needs fewer passes than Prox-SVRG.
      - OPDA-FM (as printed) leads Prox-SVRG by more when l2 is smaller.
      - OPDA-FM (as printed) leads Prox-SVRG by more when l1 is larger.
    why: We lack rcv1. On a slice of it the printed update levels off short of the tolerance, so it has no lead at all.
  - claims:
      - OPDA-FM (Remark 4) needs fewer passes than Prox-SVRG.
      - OPDA-FM (Remark 4) leads Prox-SVRG by more when l2 is smaller.
      - OPDA-FM (Remark 4) leads Prox-SVRG by more when l1 is larger.
    why: We lack rcv1. On a slice of it this form mostly takes exactly as many passes as Prox-SVRG. The ratio of 1.95 is no lead, but comes from its falling behind at the largest l2.
  - claims:
      - To a gap of 1e-6, every OPDA-QN (our repair) needs fewer passes than Prox-SVRG.
      - To a gap of 1e-6, every OPDA-QN (our repair) is faster than Prox-SVRG.
    why: The RCV1 slice is easy. Prox-SVRG with its best step needs four epochs there, as OPDA-QN does in 6 to 27 times the time.
readings:
  as printed: as Algorithm 1 prints it
  Remark 4: as Remark 4 describes it
statements:
  - names: [Proposition 4, Proposition 5, Proposition 6, Proposition 7]
    says: "The operators and the update"
    status: not testable by runs
    why: "They are definitions, which we implement."
  - names: [Remark 4]
    says: "An entry of the direction is zeroed if and only if its sign is opposite to the gradient's"
    status: not testable by runs
    why: "It conflicts with (18), so we run both."
  - names: [Lemma 8, Lemma 9, Lemma 10, Lemma 11, Lemma 12, Lemma 13, Lemma 14, Lemma 18, Lemma 19]
    says: "Bounds on the variance, on Hₖ and on one step"
    status: not testable by runs
    why: "They are steps of the proofs, and our counterexamples contradict none of them."
  - names: [Theorem 16, Corollary 17]
    says: "OPDA-FM converges linearly under strong convexity"
    status: refuted
    why: "That is for Algorithm 1 with mini-batches. Runs of the form in Remark 4 are consistent with both."
  - names: [Theorem 20]
    says: "The squared gradient mapping is O(1/T)"
    status: refuted
    why: "That too is for Algorithm 1 with mini-batches, and runs of OPDA-FM in the form of Remark 4 are consistent with it. We test it on one convex problem, and neither on nonconvex losses nor with OPDA-QN."
errata:
  - where: "Algorithm 1, choice 2"
    printed: "d = −v"
    read_as: "d = v, as in the text"
  - where: "Algorithm 2"
    printed: "The first loop subtracts Yv′"
    read_as: "Yα, as in the cited block L-BFGS"
  - where: "(34)"
    printed: "The loss has a minus sign"
    read_as: "The logistic loss"
  - where: "Figures 1 and 2"
    printed: "Both squares have x₁"
    read_as: "The second has x₂"
  - where: "Lemma 18"
    printed: "v is compared with the gradient at the reference point"
    read_as: "With the gradient at the iterate, as the proof of Theorem 20 has it"
  - where: "(68)"
    printed: "The constant is 16"
    read_as: "32, with which the proof ends"
