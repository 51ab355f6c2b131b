# glassoFast (Sustik and Calderhead 2012) as a pnbench program.

source("../pnbench/solvers/programs/r/protocol.R")
library(glassoFast)

problem <- words("problem.txt")
if (problem$type != "covariance") decline("it solves covariance selection only")
S <- matrix(doubles("values"), problem$rows)

# R loads and compiles a function during its first two calls.
for (call in 1:2) glassoFast(diag(2), 0.1)

path <- doubles("weights")

# Each weight starts from the solution at the one before, if the option `warm` is true.
is_warm <- words("options.txt")$warm == 1
fit <- function(tolerance, weights = path) {
  found <- list()
  for (k in seq_along(weights)) {
    last <- if (k == 1 || !is_warm) {
      glassoFast(S, weights[k], thr = tolerance)
    } else {
      glassoFast(S, weights[k], thr = tolerance, start = "warm", w.init = last$w, wi.init = last$wi)
    }
    found[[k]] <- last$wi
  }
  found
}

# R's first calls of this size also pay for growing its heap. These weights leave nothing to solve.
for (call in 1:2) fit(1, rep(max(abs(S)), length(path)))

# Each nonzero's weight, place and value.
extract <- function(found) {
  unlist(lapply(seq_along(found), function(k) {
    places <- which(found[[k]] != 0)
    rbind(k - 1, places - 1, found[[k]][places])
  }))
}

serve(fit, extract)
