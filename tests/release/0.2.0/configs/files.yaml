title: The formats and options that the second release added
problem: {type: least-squares, l1: 1e-2}
datasets:
  - {path: book.xlsx, sheet: measured, drop_columns: [site], keep_columns: [id], rebuilt: true}
  - table.parquet
  - table.arff
  - table.mtx
  - {generate: {kind: covariance, samples: 12, features: 6}, problem: {type: covariance, l1: 0.3, start: identity}}
solvers: [pnopt]
stop: {tolerances: 1e-7}
