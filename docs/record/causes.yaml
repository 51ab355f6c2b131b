# Why each claim failed. A cause lies in the `paper`, the `machine`, or an assumption of `ours`.
IRPN:
  own:
    - claims:
        - SpaRSA's iterations from zero are those of the table, within 15%.
      cause: machine
      why: >-
        Rounding decides SpaRSA's late counts on news20. Changing the weight's last digit, or how
        the line search subtracts, gave us 240 to 714, and the authors' own program gave 440.
    - claims:
        - IRPN and newGLMNET are at least twice as fast as FISTA.
      cause: ours
      why: >-
        "Twice" is our reading of "substantially", and our FISTA gets its Lipschitz constant in
        under a second. The paper's takes 52 s on news20, without which its own ratio there is 2.0.
    - claims:
        - To a residual of 1e-4, SpaRSA takes at most five times as long as IRPN and newGLMNET.
      cause: ours
      why: >-
        The paper's random start is not published. On news20 SpaRSA needs 384 to 996
        iterations from our five starts, and 296 from the paper's.
    - claims:
        - To residuals of 1e-6 and 1e-8, IRPN and newGLMNET are faster than CGD.
      cause: ours
      why: >-
        The counts are the paper's, but our CGD is the faster rival. It updates the loss after each
        coordinate, where the authors' program recomputes it, and with that program the claim holds.
    - claims:
        - To a residual of 1e-8, IRPN and newGLMNET are faster than SpaRSA as printed.
      cause: paper
      why: >-
        The SpaRSA that the paper prints needs far fewer iterations than the one that it timed, and
        overtakes IRPN with ρ = 1.
  stand_ins:
    - claims:
        - IRPN and newGLMNET are at least twice as fast as FISTA.
      cause: ours
      why: >-
        As on news20, our FISTA gets its Lipschitz constant quickly. On rcv1 that is 36 of the paper's
        39 seconds to 1e-4.
    - claims:
        - To residuals of 1e-6 and 1e-8, IRPN and newGLMNET are faster than CGD.
      cause: ours
      why: As on the paper's data, our CGD is a faster rival than the authors' program.
    - claims:
        - To a residual of 1e-8, IRPN and newGLMNET are faster than SpaRSA as printed.
      cause: paper
      why: As on the paper's data, the printed SpaRSA overtakes IRPN with ρ = 1.
LHAC:
  own:
    - claims:
        - On Leukemia and hereditarybc, LHAC is almost twice as fast as QUIC (1.5 times or more).
        - On ER_692 and Arabidopsis, LHAC takes about as long as QUIC, within a factor of two.
      cause: machine
      why: >-
        On this kind of processor the authors' own LHAC also loses to QUIC's own program, by factors
        of 1.7 to 4.5, with nearly our iteration counts. We could not try the paper's machine.
    - claims:
        - With the printed γ, LHAC needs at most a ninth more iterations in random order than in cyclic.
      cause: paper
      why: The text omits that the authors' program divides γ. With that division the claim holds.
  stand_ins:
    - claims:
        - On most sets LHAC is faster than LIBLINEAR.
      cause: ours
      why: >-
        We judge "most" on this one set, where the paper allows an exception among its four. LHAC's
        time here is that of its 900 gradients, and it is behind at weights 7 and 50 times ours too.
SEP-QN:
  own:
    - claims:
        - SEP-QN's time is comparable to QUIC & DIRTY's (within a factor of two).
      cause: ours
      why: >-
        Our QUIC & DIRTY updates both matrices at once, and takes a tenth of the published time. Our
        SEP-QN takes a fifth to a half of its own, and a looser inner stop saves it only a third.
        The paper allows that SEP-QN may be the slower on some data.
    - claims:
        - Warm starts cut SEP-QN's dual iterations dramatically (by half or more).
      cause: ours
      why: >-
        The paper gives no inner stop, and the gain depends on ours. On a9a it is twofold or so
        when that is ten times tighter or looser.
  stand_ins:
    - claims:
        - Continuation saves SEP-QN dual iterations.
      cause: ours
      why: >-
        Our dual method also restarts by itself, which leaves continuation nothing to gain. Without
        those restarts it cuts 69708 dual iterations to 24856.
    - claims:
        - SEP-QN converges superlinearly.
      cause: paper
      why: >-
        Theorem 7 is local, and assumes the Dennis–Moré condition, which L-BFGS need not meet. With
        every pair kept and an inner stop 50 times tighter, the rate is still linear down to 1e-8.
    - claims:
        - SEP-QN's time grows at most linearly with the number of features (a slope up to 1.3).
      cause: ours
      why: >-
        The paper gives no memory, and with our 50 pairs the dual iterations grow twelvefold. With
        200 the slope is 1.5, and 1.2 for the time of an iteration, which is what Remark 8 bounds.
OPDA:
  own:
    - claims:
        - Every OPDA-QN, as printed, needs fewer passes than Prox-SVRG.
        - Every OPDA-QN, as printed, is faster than Prox-SVRG.
        - At the same step OPDA-FM, as printed, needs at least a fifth fewer passes than Prox-SVRG.
      cause: paper
      why: >-
        The optimum is not a fixed point of the printed update, so on covtype the gap stalls near 1e-4.
    - claims:
        - At the same step OPDA-FM, as repaired, needs at least a fifth fewer passes than Prox-SVRG.
      cause: ours
      why: >-
        Our repair drops the alignment that the paper credits for the gain. What is left differs from
        Prox-SVRG only when a weight changes sign, and on covtype the two curves coincide.
  stand_ins:
    - claims:
        - OPDA-FM, as printed, needs fewer passes than Prox-SVRG.
        - OPDA-FM, as printed, leads Prox-SVRG by more when l2 is smaller.
        - OPDA-FM, as printed, leads Prox-SVRG by more when l1 is larger.
        - OPDA-FM, as printed, converges to the optimum under strong convexity.
        - OPDA-FM, as printed, converges at least linearly under strong convexity.
        - Every OPDA-QN, as printed, needs fewer passes than Prox-SVRG.
        - Every OPDA-QN, as printed, is faster than Prox-SVRG.
        - At the same step OPDA-FM, as printed, needs at least a fifth fewer passes than Prox-SVRG.
      cause: paper
      why: The optimum is not a fixed point of the printed update, so the gap stalls above 1e-3.
    - claims:
        - OPDA-FM, as repaired, needs fewer passes than Prox-SVRG.
        - OPDA-FM, as repaired, leads Prox-SVRG by more when l1 is larger.
        - At the same step OPDA-FM, as repaired, needs at least a fifth fewer passes than Prox-SVRG.
      cause: ours
      why: As on covtype, our repair leaves a method that differs little from Prox-SVRG.
    - claims:
        - Every OPDA-QN, as repaired, needs fewer passes than Prox-SVRG.
        - Every OPDA-QN, as repaired, is faster than Prox-SVRG.
        - OPDA-QN, as repaired, needs fewer passes than OPDA-FM.
      cause: ours
      why: >-
        Our search gives the first-order methods a step of 570, with which they need four epochs, as
        OPDA-QN does at more cost. At a small step OPDA-QN is far ahead.
    - claims:
        - OPDA-SGD, as repaired, ends at an objective at least 2% below Prox-SGD's.
      cause: ours
      why: >-
        Our repair counts the penalty once. The printed update counts it twice, shrinks faster, and
        does end lower at the largest weight.
