# pnbench's protocol, for a package that is rerun at each tolerance.

# The arguments are the folders of the libraries.
.libPaths(commandArgs(trailingOnly = TRUE))

exchange <- function(name) file.path(Sys.getenv("PNBENCH_EXCHANGE"), name)

words <- function(name) {
  table <- read.table(exchange(name), colClasses = "character")
  lapply(setNames(table[[2]], table[[1]]), type.convert, as.is = TRUE)
}

doubles <- function(name) {
  readBin(exchange(name), "double", file.size(exchange(name)) / 8, endian = "little")
}

say <- function(...) {
  cat(..., "\n", sep = "")
  flush(stdout())
}

decline <- function(why) {
  say("decline ", why)
  quit()
}

# `extract` turns a fit into x, off the clock.
serve <- function(fit, extract) {
  input <- file("stdin", "r")
  repeat {
    invisible(gc())
    say("ready")
    request <- readLines(input, 1)
    if (!length(request)) break
    began <- Sys.time()
    found <- suppressWarnings(fit(as.numeric(substring(request, 4))))
    say(sprintf("done %.6f", max(as.numeric(Sys.time()) - as.numeric(began), 0)))
    writeBin(as.numeric(extract(found)), exchange("x"), endian = "little")
  }
}
