title: A study of <subject>
paper: A test
problem: {type: logistic, l1: lambda_max / <divisor>}
datasets:
  - {name: digits, classes: [4, 9], normalize: max}
solvers: [fista]
stop: {metric: gap, tolerances: [1e-2, 1e-6], max_iterations: 200}
notes: [This note is removed by the file that extends this one.]
