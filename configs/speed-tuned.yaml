extends: speed-untuned
title: wspn's whole call against the fastest outside library, on the data that it was tuned on
datasets:
  - {name: colon-cancer, normalize: rows}
  - {path: abalone_scale.xz, label: abalone, threshold: median}
  - {name: mfeat, label: mfeat (0–4 vs 5–9), classes: [[0, 1, 2, 3, 4], rest], normalize: standardize}
  - {name: a9a}
  - {name: fashion-mnist, classes: [0, 6], normalize: max}
  - path: cifar10_train_first4000.npz
    label: CIFAR-10 slice (vehicles vs animals)
    classes: [[0, 1, 8, 9], rest]
    normalize: max
  - {path: rcv1_slice12938.binary.svm.bz2, label: RCV1 slice}
  - name: news20-multiclass
    label: news20-multiclass (1–10 vs 11–20)
    classes: [[1, 2, 3, 4, 5, 6, 7, 8, 9, 10], rest]
    normalize: rows
