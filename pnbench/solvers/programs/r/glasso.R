source("protocol.R")
library(glasso)

problem <- words("problem.txt")
diagonal <- words("options.txt")$penalize_diagonal == 1
S <- matrix(doubles("values"), problem$rows)

# R loads and compiles a function during its first two calls.
for (call in 1:2) glasso(diag(2), 0.1)

serve(
  function(tolerance) glasso(S, problem$l1, thr = tolerance, penalize.diagonal = diagonal),
  function(found) found$wi
)
