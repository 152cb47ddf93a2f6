# Solves the catch equation a cell at a time. Reads catch / final biomass and M; writes F, and
# prints the seconds that the loop took.
files <- commandArgs(trailingOnly = TRUE)
cells <- read.csv(files[1])
share <- cells$share
m <- cells$m
f <- numeric(length(share))
seconds <- system.time(for (i in seq_along(f)) {
  f[i] <- uniroot(function(x) x / (x + m[i]) * expm1(x + m[i]) - share[i], c(0, 5))$root
})[["elapsed"]]
writeLines(format(f, digits = 17), files[2])
cat(seconds)
