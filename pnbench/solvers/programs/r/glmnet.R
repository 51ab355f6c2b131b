source("protocol.R")
suppressMessages(library(glmnet))

problem <- words("problem.txt")
settings <- words("options.txt")
steps <- settings$path
method <- c(settings$method, "")[1]
shape <- c(problem$rows, problem$columns)
y <- doubles("targets")
if (problem$layout == "dense") {
  X <- matrix(doubles("values"), shape[1], shape[2])
} else {
  X <- sparseMatrix(
    i = doubles("indices"), p = doubles("starts"), x = doubles("values"),
    dims = shape, index1 = FALSE
  )
}

family <- c(logistic = "binomial", "least-squares" = "gaussian", poisson = "poisson")[[problem$type]]
logistic <- family == "binomial"
squares <- family == "gaussian"
if (logistic && min(sum(y > 0), sum(y < 0)) < 2) decline("glmnet needs two samples in each class")
intercept <- problem$intercept == 1
centred <- y - if (intercept) mean(y) else (family == "poisson")
if (all(centred == 0) || all(y == 0)) decline("glmnet needs targets that are not all zero, or with an intercept, equal")
is_path <- file.exists(exchange("weights"))
given <- if (is_path) doubles("weights") else problem$l1
if (length(given) > 1 && problem$l2 > 0) decline("glmnet cannot keep l2 fixed along a path")

# Its squared loss is half of ours, and its ridge term is half the squared norm. It divides the
# targets by their size without adjusting the ridge, so they are given that size beforehand.
size <- if (squares) sqrt(mean(centred^2)) else 1
half <- if (squares) 0.5 else 1
l1 <- half * given / size
lambda <- l1 + half * 2 * problem$l2
alpha <- l1[1] / lambda[1]
y <- y / size
centred <- centred / size
response <- if (logistic) cbind(y < 0, y > 0) + 0 else y

# It needs two columns, and leaves out a constant one even where there is no intercept to take its
# place. A column of zeros and a row of negligible weight mend both, and change no solution.
is_constant <- colSums(X != 0) == 0
for (j in which(colSums(X != 0) == shape[1])) is_constant[j] <- all(X[, j] == X[1, j])
row_weights <- NULL
if (all(is_constant) || (!intercept && any(is_constant & X[1, ] != 0))) {
  X <- rbind(X, c(X[1, 1] == 0, numeric(shape[2] - 1)))
  response <- if (logistic) rbind(response, c(1, 0)) else c(response, 0)
  centred <- c(centred, 0)
  row_weights <- c(rep(1, shape[1]), 1e-30)
}
if (shape[2] < 2) X <- cbind(X, 0)

limit <- function(name, none) {
  if (!file.exists(exchange(name))) return(none)
  c(doubles(name)[seq_len(shape[2])] / size, none)[seq_len(ncol(X))]
}
lower <- limit("lower", -Inf)
upper <- limit("upper", Inf)

# By default it sets aside room for every column at every weight.
room <- if (problem$l2 > 0) ncol(X) else min(ncol(X), 1000 + 10 * shape[1])

# Its defaults end a path early, and clip probabilities at 1e-9.
glmnet.control(fdev = 0, devmax = 1, pmin = 1e-15, mxitnr = 1000)

# A method for the other loss leaves glmnet its default.
gaussian_method <- if (ncol(X) < 500) "covariance" else "naive"
if (method %in% c("covariance", "naive")) gaussian_method <- method
logistic_method <- if (method == "modified-newton") "modified.Newton" else "Newton"

# Version 5 wants three of the arguments in a list.
takes_control <- "control" %in% names(formals(glmnet))

fit <- function(tolerance) {
  weights <- lambda
  if (steps > 1 && length(lambda) == 1) {
    largest <- max(abs(crossprod(X, centred))) / shape[1] / alpha / (1 + logistic)
    weights <- lambda * max(largest / lambda, 1.01)^seq(1, 0, length.out = steps)
  }
  # Its threshold is on the square of a step.
  run <- function(...) {
    glmnet(
      X, response, family,
      weights = row_weights, alpha = alpha, lambda = weights, standardize = FALSE,
      intercept = intercept, type.gaussian = gaussian_method, type.logistic = logistic_method,
      lower.limits = lower, upper.limits = upper, ...
    )
  }
  if (takes_control) {
    run(control = list(thresh = tolerance^2, maxit = 1e9, pmax = room))
  } else {
    run(thresh = tolerance^2, maxit = 1e9, pmax = room)
  }
}

# The last solution; or of a path, each nonzero's weight, variable and value.
extract <- function(found) {
  x <- found$beta[seq_len(shape[2]), , drop = FALSE]
  x <- size * (if (intercept) rbind(x, found$a0) else x)
  if (!is_path) return(x[, ncol(x)])
  nonzeros <- summary(if (length(given) == 1) x[, ncol(x), drop = FALSE] else x)
  rbind(nonzeros$j - 1, nonzeros$i - 1, nonzeros$x)
}

# R loads and compiles a function during its first two calls.
for (call in 1:2) try(suppressWarnings(fit(1)), silent = TRUE)
serve(fit, extract)
