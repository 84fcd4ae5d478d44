# Rscript run.R FOLDER MODEL TASK. Prints what the task measured, as JSON.
arguments <- commandArgs(trailingOnly = TRUE)
setwd(arguments[1])
model <- arguments[2]
suppressMessages(library(TMB))
dyn.load(dynlib(model))
inputs <- readRDS("inputs.rds")

now <- function() sum(proc.time()[c("user.self", "sys.self")])
seconds <- function(work, repeats, calls = 1) {
  work()
  median(replicate(repeats, {
    start <- now()
    for (call in seq_len(calls)) work()
    (now() - start) / calls
  }))
}

build <- function(...) MakeADFun(inputs$data, inputs$start, DLL = model, silent = TRUE, ...)
build_aspm <- function() build(map = list(log_sigma_r = factor(NA)))
search <- function(object, start = object$par, ...) {
  bound <- function(side) unlist(inputs[[side]][unique(names(start))])
  nlminb(start, object$fn, object$gr, lower = bound("lower"), upper = bound("upper"),
         control = list(eval.max = 2000, iter.max = 2000), ...)
}
fit <- function(object) {
  found <- search(object)
  report <- sdreport(object, found$par, getReportCovariance = FALSE)
  list(objective = found$objective, par = found$par, se = sqrt(diag(report$cov.fixed)),
       series_se = report$sd)
}

tasks <- list(
  fit = function() fit(build_aspm()),
  timings = function() {
    object <- build_aspm()
    found <- fit(object)
    c(found, gradient_seconds = seconds(function() object$gr(found$par), 5, 100),
      fit_seconds = seconds(function() fit(object), 3),
      build_and_fit_seconds = seconds(function() fit(build_aspm()), 3))
  },
  laplace = function() {
    start <- now()
    found <- fit(build(random = "residuals"))
    c(found, seconds = now() - start)
  },
  refits = function() {
    object <- build()
    # Like fishstock's, each search starts at the base fit and is scaled by its curvature.
    base <- object$fn()
    scale <- sqrt(diag(object$he()))
    # The tape would answer a repeated point from memory, without seeing the new data.
    object$fn(object$par + 0.01)
    start <- now()
    ssb <- vapply(inputs$replicates, function(observations) {
      object$env$data[names(observations)] <- observations
      tail(object$report(search(object, scale = scale)$par)$ssb, 1)
    }, 0)
    took <- now() - start
    list(objective = base, ssb = ssb, seconds = took)
  }
)

found <- tasks[[arguments[3]]]()
cells <- vapply(found, function(value) {
  text <- paste(sub("^NA$", "NaN", sprintf("%.15g", value)), collapse = ", ")
  if (length(value) == 1) text else paste0("[", text, "]")
}, "")
cat("{", paste0('"', names(found), '": ', cells, collapse = ", "), "}\n")
