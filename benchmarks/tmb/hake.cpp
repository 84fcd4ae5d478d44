// The maximum-likelihood VPA of hake, with the objective of docs/mlvpa.md.
// The observations can be replaced without taping again, so a refit pays only for its search.
#include <TMB.hpp>

template <class Type>
Type objective_function<Type>::operator()() {
  DATA_MATRIX(counts);     // year, age: the sample size times the observed proportion
  DATA_UPDATE(counts);
  DATA_MATRIX(catchable);  // zero at a structural zero
  DATA_UPDATE(catchable);
  DATA_VECTOR(log_catch);
  DATA_UPDATE(log_catch);
  DATA_VECTOR(log_effort);
  DATA_UPDATE(log_effort);
  DATA_SCALAR(saturated);  // the sum of counts times the log of the observed proportion
  DATA_VECTOR(catch_mass);
  DATA_VECTOR(spawning_mass);

  PARAMETER_VECTOR(log_cohorts);  // from the oldest of the first year to the last recruits
  PARAMETER_VECTOR(log_f);
  PARAMETER(midpoint);
  PARAMETER(log_width);
  PARAMETER(drift);
  PARAMETER(log_effort_per_f);

  const int years = counts.rows(), ages = counts.cols();
  vector<Type> alive = exp(log_cohorts), ssb = vector<Type>::Zero(years), caught(ages);
  Type slope = log(19.0) * exp(-log_width), objective = saturated;

  // The logistic's exponential splits into a factor for the age and one for the year.
  vector<Type> by_age(ages);
  for (int a = 0; a < ages; a++) by_age(a) = exp(slope * Type(-a));
  for (int y = 0; y < years; y++) {
    Type rate = exp(log_f(y)), by_year = exp(slope * (midpoint + drift * Type(y))), mass = 0;
    for (int a = 0; a < ages; a++) {
      Type &numbers = alive(y - a + ages - 1);
      Type f = rate / (1.0 + by_age(a) * by_year), z = f + 0.3, survivors = numbers * exp(-z);
      ssb(y) += numbers * spawning_mass(a);
      caught(a) = catchable(y, a) * (numbers - survivors) * f / z;
      mass += caught(a) * catch_mass(a);
      numbers = survivors;
    }
    Type scale = 1.0 / caught.sum();
    for (int a = 0; a < ages; a++) objective -= counts(y, a) * log(caught(a) * scale + 1e-14);
    Type catch_error = log_catch(y) - log(mass);
    Type effort_error = log_effort(y) - log_f(y) - log_effort_per_f;
    objective += catch_error * catch_error * (0.5 / (0.05 * 0.05));
    objective += effort_error * effort_error * (0.5 / (0.1 * 0.1));
  }
  REPORT(ssb);
  return objective;
}
