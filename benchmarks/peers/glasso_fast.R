# glassoFast (Sustik and Calderhead 2012) as a pnbench program.

source("../pnbench/solvers/programs/r/protocol.R")
library(glassoFast)

problem <- words("problem.txt")
if (problem$type != "covariance") decline("it solves covariance selection only")
S <- matrix(doubles("values"), problem$rows)

# R loads and compiles a function during its first two calls.
for (call in 1:2) glassoFast(diag(2), 0.1)

serve(function(tolerance) glassoFast(S, problem$l1, thr = tolerance), function(found) found$wi)
