sentence: >-
  Our runs are consistent with its convergence rates and it beats LIBLINEAR on a9a, but in our code, on one thread, it is slower than QUIC on all four
  matrices, of which three are rebuilt, where the paper has it level or ahead.
findings: |
  Our runs are consistent with LHAC's theory: the gap falls as O(1/k) with inexact subproblems, and the paper's budget of coordinate steps
  is enough. Random order does as well as cyclic, and on a9a LHAC is 2.7 to 11 times as fast as LIBLINEAR, depending on λ. The comparison with QUIC does not reproduce here. LHAC is said to be
  almost twice as fast as QUIC on the two large matrices and comparable on the small ones, and with our implementations of both, on one thread, we find it slower on all four.
  Three of the matrices are [rebuilt](../data.md#rebuilt-sets), and may differ from the authors' files.
  The authors' released program divides the scaling γ, which the paper does not mention, and sweeps cyclically, where the paper says that it uses random order. Our times are with
  those settings, without which LHAC needs about twice the iterations on these matrices. We lack three of its four sets for logistic regression, so the comparison with LIBLINEAR stays open.
key_figure: figure1-figure1.svg
caption: >-
  Our version of Figure 1, with the settings of each method's authors. QUIC reaches the optimum first on every matrix. With
  [a sweep rule of ours](lhac/figure1-every-form.svg), which no verdict uses, it took about half that time on the two large ones in a single run.
theorems: |
  The constants in Theorems 6 to 15 depend on bounds that are not known, so runs can test only the rate. `lhac/theory` fits the exponent p in gap ≈ C/k^p to the last three quarters of each run, on a9a and on 20 generated problems.
  The theorems need p ≥ 1, and LHAC is far above that, since on these problems it converges linearly. So the test is a weak one, which any good method passes, FISTA included. It does reject the control, Prox-SGD with falling steps.
  The right-hand panels have the error of each subproblem, which the theorems assume to be O(1/k²).

  ![The gap, and the subproblem's error against the assumed bound](lhac/theory-theorem15.svg)

  The runs stay well under [Lemma 16's bound](lhac/theory-lemma16.svg), whose constants are known.
other_items: "`lhac/memory` measures only memory, most of which holds copies of the data, so its runs stop at a loose tolerance."
explanations:
  - claims:
      - On Leukemia and hereditarybc, LHAC is almost twice as fast as QUIC (1.5 times or more).
      - On ER_692 and Arabidopsis, LHAC takes about as long as QUIC, within a factor of two.
    cause: machine
    why: >-
      LHAC takes five to twelve times QUIC's iterations, and each needs a Cholesky factor and an inverse. The authors' own LHAC also lost to
      QUIC's own program on this kind of processor, by factors of 1.7 to 4.5 and with nearly our iteration counts, so our code does not explain the miss. Those factors come from single runs of their programs, which the
      record does not repeat. We could not try the paper's machine.
  - claims:
      - A small ρ performs much better than one close to 1, in that it saves a third of the evaluations.
    why: >-
      On the paper's data ρ = 0.01 is ahead of every larger value. It saves over a third of the evaluations against 0.999, and between a sixth and a third against 0.9.
      On the stand-in for gisette ρ makes no difference.
  - claims:
      - Only the first iterations backtrack, in that 85% of the last third accept their first trial.
    why: It holds as printed. With the authors' division of γ, the shares are 84% on a9a and 73% on ER_692.
  - claims:
      - LHAC's inner budget (7.3) prevents over-solving, in that it takes under half the coordinate steps that 100 sweeps do.
    why: On the MNIST products LHAC runs for so many iterations that its growing budget saves only about half.
  - claims:
      - On most sets LHAC is faster than LIBLINEAR.
    why: >-
      We have one of the four sets, so the other three would decide. On the stand-in for gisette LHAC is a little slower than
      LIBLINEAR, with 15 s against 13 s.
  - claims:
      - LIBLINEAR needs more than twice LHAC's memory.
    why: On a9a the peaks are 338 MB and 206 MB. On the larger generated sets the claim holds.
  - claims:
      - With the printed γ too, LHAC needs at most 15% more iterations in random order than in cyclic.
    why: Without the authors' division of γ, random order needs 72 iterations against 62 on ER_692.
  - claims:
      - The budget (7.3) leaves subproblem k an error of at most 1/k², as the theorems assume.
    why: >-
      It does so in cyclic order. In random order the mean error touches that bound in an early iteration. Section 4.3 of the paper
      allows any constant in place of 1, so the theorems apply all the same.
statements:
  - names: [Lemma 1, Lemma 2, Lemma 4, Lemma 5, Lemma 7, Lemma 8, Remark 9, Remark 11]
    says: "Inequalities for one step, and comments on their constants"
    status: not testable by runs
    why: "They are steps of the proofs, with subgradients and constants that a run does not give."
  - names: [Section 3]
    says: "Small values of ρ perform much better than values close to 1"
    status: tested
  - names: [Theorem 3]
    says: "The gap is O(1/k) under Assumption 2"
    status: not testable by runs
    why: "The paper itself calls that assumption not verifiable. Theorem 10 has the same rate without it."
  - names: [Theorem 6]
    says: "The gap is O(1/k) with exact subproblems"
    status: tested
  - names: [Theorem 10]
    says: "The same if subproblem k has an error of O(1/k²)"
    status: tested
  - names: [Theorem 12, Theorem 13]
    says: "The inner iterations for a gap of ε, with a linear and a logarithmic budget"
    status: tested
  - names: [Remark 14]
    says: "In practice only the first iterations backtrack"
    status: tested
  - names: [Theorem 15]
    says: "The expected gap is O(1/k) with randomised subproblems"
    status: tested
  - names: [Lemma 16]
    says: "Randomised coordinate descent converges linearly on a subproblem"
    status: tested
errata:
  - where: "Section 6"
    printed: "The model has dᵀHd"
    read_as: "½dᵀHd, as in (2.1)"
  - where: "Section 7.1"
    printed: "Every run starts from zero"
    read_as: "Covariance selection starts from the identity, since zero is infeasible"
  - where: "Lemma 16"
    printed: "The condition is on i"
    read_as: "On l, the number of steps"
