# Reruns QUIC (Hsieh, Sustik, Dhillon and Ravikumar 2011), from its authors' R package.

libraries <- .libPaths()
source("../../pnbench/solvers/programs/r/protocol.R")
.libPaths(libraries)
if (!requireNamespace("QUIC", quietly = TRUE)) decline("the R package QUIC is not installed")

problem <- words("problem.txt")
if (problem$type != "covariance") decline("it solves covariance selection only")
S <- matrix(doubles("values"), problem$rows)

# R loads and compiles a function during its first two calls.
for (call in 1:2) QUIC::QUIC(diag(2), 0.1, msg = 0)

serve(function(tolerance) QUIC::QUIC(S, problem$l1, tol = tolerance, msg = 0), function(found) found$X)
