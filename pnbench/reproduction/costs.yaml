# Expected seconds for each case of an experiment on two cores; of two, the second is for --full. Those of
# rcv1, gisette, slices, epsilon and cifar10 are scaled from a repetition on generated files.
quickstart: {breast-cancer: 3, digits: 1, generated sparse: 9}
irpn/figure2: {news20: 140, rcv1: 70, RCV1 slice: 66}
irpn/restart: {colon-cancer: 3, news20: 48, rcv1: 12, RCV1 slice: 4}
irpn/table2: {colon-cancer: 19}
irpn/table3: {rcv1: 280, RCV1 slice: 71}
irpn/table4: {news20: 1300}
irpn/theory: {colon-cancer: 2, generated 100×300: 19}
lhac/backtracking:
  {a9a: 4, ER_692: 4, Arabidopsis: 7,
   slices: 160, epsilon-test: 140, gisette: 1200, MNIST products (generated): 230}
lhac/figure1: {ER_692: 24, Arabidopsis: 47, Leukemia: [110, 150], hereditarybc: 600}
lhac/figure2:
  {a9a: 5, ER_692: 16, Arabidopsis: 37,
   slices: 80, epsilon-test: 70, gisette: 600, MNIST products (generated): 250}
lhac/figure3:
  {a9a: [19, 71], slices: 300, epsilon-test: 1400, gisette: 2000, MNIST products (generated): 770}
lhac/memory:
  {a9a: 28, generated classification 20000×2000: 51, slices: 200, epsilon-test: 700, gisette: 600,
   MNIST products (generated): 135}
lhac/order: {a9a: 5, ER_692: 13, gisette: [900, 1800], MNIST products (generated): 240}
lhac/table1: {a9a: 1, slices: 15, epsilon-test: 120, gisette: 12, MNIST products (generated): 6}
lhac/theory: {a9a: 8, generated 100×300: 4}
pnopt/figure1: {generated MRF: [13, 43]}
pnopt/figure2: {gisette: [2400, 3000], MNIST products (generated): 750}
pnopt/theory: {generated 200×8: 5, breast-cancer: 1}
sep-qn/ablation: {a9a: [6, 25], colon-cancer: [40, 540], gisette: [300, 1500], MNIST products (generated): 310}
sep-qn/figure1: {gisette: [7800, 8500], MNIST products (generated): 1300}
sep-qn/figure2: {mfeat: 8}
sep-qn/figure3: {gisette: 420, epsilon: 2500, MNIST products (generated): 175}
sep-qn/figure3-generated: {generated classification 32000×1600: [28, 150]}
sep-qn/table2: {mfeat: [104, 325]}
sep-qn/theory: {generated 200×8: 5, a9a: 1}
opda/figure1: {(x1 + 4)² + (x2 + 2)² + 10‖x‖₁: 1}
opda/figure2: {the cubic of Figure 2: 1}
opda/figure3: {rcv1: [170, 600], RCV1 slice: 25}
opda/figure4: {rcv1: [80, 300], RCV1 slice: 25}
opda/figure5: {covtype: [184, 510], rcv1: [550, 2000], RCV1 slice: 228}
opda/figure6: {cifar10: [12000, 65000], CIFAR-10 slice: 285}
opda/same-step: {covtype: 110, rcv1: [280, 450], RCV1 slice: 185}
opda/sketches: {covtype: 75, rcv1: 400, RCV1 slice: 170}
opda/theory: {two samples: 3, "two samples, mirrored": 3, a9a: 12, eight samples: 3}
all-solvers: {breast-cancer: 7, digits: 2, generated sparse: 1, colon-cancer: 7, a9a: 8}
