// The 2014 horse mackerel base case, with the objective of docs/aspm.md.
// Whatever does not depend on a parameter is worked out in double, off the tape. Zero cells of
// the age-length key and fleets without a catch are skipped, and each block's key is binned once.
#include <TMB.hpp>

template <class Type>
Type closed_form_normal(Type squares, double count, double floor) {
  Type variance = squares / count, least = floor * floor;
  variance = CppAD::CondExpGt(variance, least, variance, least);
  return 0.5 * (count * log(variance) + squares / variance);
}

template <class Type>
Type objective_function<Type>::operator()() {
  DATA_MATRIX(catches);           // year, fleet: pelagic, demersal, midwater
  DATA_MATRIX(pelagic_at_age);    // year, age
  DATA_MATRIX(pelagic_weight);
  DATA_VECTOR(spawning_mass);
  DATA_VECTOR(lengths);
  DATA_VECTOR(length_mass);
  DATA_MATRIX(key);               // length, age
  DATA_IVECTOR(bin_of_length);
  DATA_IVECTOR(demersal_block);   // by year: 0 to 3 have a curve, and 5 is the mean of 1 and 2
  DATA_IMATRIX(index_cells);      // observation; index (spring, autumn, CPUE) and year
  DATA_VECTOR(log_index);
  DATA_VECTOR(index_variance);
  DATA_IMATRIX(sample_cells);     // observation; sample (spring, autumn, midwater) and year
  DATA_MATRIX(root_proportions);  // observation, bin
  DATA_INTEGER(first_residual);

  PARAMETER(log_k);
  PARAMETER_MATRIX(log_curves);   // centre and width; four demersal blocks, then midwater
  PARAMETER_VECTOR(residuals);
  PARAMETER(log_spring_q);
  PARAMETER_VECTOR(added_variance);
  PARAMETER(log_sigma_r);

  const int years = catches.rows(), ages = key.cols(), bins = root_proportions.cols();
  const double half_year = exp(-0.15), whole_year = exp(-0.3), steepness = 0.75;
  const double limit = 0.95, onset = 0.999 * limit;

  std::vector<matrix<Type>> binned(6, matrix<Type>::Zero(bins, ages));
  matrix<Type> at_age = matrix<Type>::Zero(6, ages), weight = at_age;
  for (int block = 0; block < 5; block++) {
    Type centre = exp(log_curves(0, block)), per_width = exp(-log_curves(1, block)), mean = 0;
    const int first = 9, last = block < 4 ? 49 : 59;
    vector<Type> curve(last + 1);
    for (int l = first; l <= last; l++) {
      Type z = (lengths(l) - centre) * per_width;
      curve(l) = exp(-0.5 * z * z);
      if (l < 40) mean += curve(l);
    }
    Type scale = 31.0 / mean;
    for (int l = first; l <= last; l++) {
      Type selected = curve(l) * scale;
      for (int a = 0; a < ages; a++) {
        if (asDouble(key(l, a)) == 0) continue;
        binned[block](bin_of_length(l), a) += selected * key(l, a);
        weight(block, a) += selected * (key(l, a) * length_mass(l));
      }
    }
    at_age.row(block) = binned[block].colwise().sum();
  }
  binned[5] = (binned[1] + binned[2]) * Type(0.5);
  at_age.row(5) = (at_age.row(1) + at_age.row(2)) * Type(0.5);
  weight.row(5) = (weight.row(1) + weight.row(2)) * Type(0.5);

  vector<Type> numbers(ages);
  for (int a = 0; a < ages; a++) numbers(a) = pow(whole_year, a);
  numbers(ages - 1) /= 1 - whole_year;
  Type k = exp(log_k), r0 = k / (numbers * spawning_mass).sum(), sigma_r = exp(log_sigma_r);
  Type alpha = r0 * (4 * steepness / (5 * steepness - 1));
  Type beta = k * ((1 - steepness) / (5 * steepness - 1));
  numbers *= r0;

  vector<Type> ssb(years + 1), recruits(years + 1), asked(ages), allowed(ages);
  matrix<Type> available(years, ages), exploitable = matrix<Type>::Zero(years, 3);
  ssb(0) = k;
  recruits(0) = r0;
  Type shortfall = 0;
  for (int y = 0; y < years; y++) {
    const int block[] = {-1, demersal_block(y), 4};
    auto mass = [&](int f, int a) { return f ? weight(block[f], a) : pelagic_weight(y, a); };
    for (int a = 0; a < ages; a++) available(y, a) = numbers(a) * half_year;
    matrix<Type> biomass(3, ages);
    Type rate[3], taken = 0;
    asked.setZero();
    for (int f = 0; f < 3; f++) {
      for (int a = 0; a < ages; a++) {
        biomass(f, a) = mass(f, a) * available(y, a);
        exploitable(y, f) += biomass(f, a);
      }
      if (asDouble(catches(y, f)) == 0) continue;
      rate[f] = catches(y, f) / exploitable(y, f);
      for (int a = 0; a < ages; a++)
        asked(a) += rate[f] * (f ? at_age(block[f], a) : pelagic_at_age(y, a));
    }
    for (int a = 0; a < ages; a++) {
      Type over = CppAD::CondExpGt(asked(a), Type(onset), asked(a), Type(onset));
      allowed(a) = (onset + (limit - onset) * tanh((over - onset) * (1 / (limit - onset)))) / over;
      numbers(a) *= whole_year * (1.0 - asked(a) * allowed(a));
    }
    for (int f = 0; f < 3; f++) {
      if (asDouble(catches(y, f)) == 0) continue;
      Type reached = 0;
      for (int a = 0; a < ages; a++) reached += biomass(f, a) * allowed(a);
      taken += rate[f] * reached;
    }
    if (asDouble(catches.row(y).sum()) > 0) {
      Type missed = log(taken / catches.row(y).sum());
      shortfall += missed * missed;
    }

    numbers(ages - 1) += numbers(ages - 2);
    for (int a = ages - 2; a > 0; a--) numbers(a) = numbers(a - 1);
    ssb(y + 1) = (numbers.tail(ages - 1) * spawning_mass.tail(ages - 1)).sum();
    numbers(0) = alpha * ssb(y + 1) / (beta + ssb(y + 1));
    const int residual = y + 1 - first_residual;
    if (residual >= 0 && residual < residuals.size())
      numbers(0) *= exp(residuals(residual) - 0.5 * sigma_r * sigma_r);
    recruits(y + 1) = numbers(0);
  }

  Type objective = shortfall * (0.5 / (0.001 * 0.001));
  objective += Type(residuals.size()) * log_sigma_r;
  objective += 0.5 * (residuals * residuals).sum() / (sigma_r * sigma_r);

  Type cpue_sum = 0, cpue_squares = 0;
  double cpue_count = 0;
  for (int i = 0; i < log_index.size(); i++) {
    const int index = index_cells(i, 0);
    Type error = log_index(i) - log(exploitable(index_cells(i, 1), index == 2 ? 2 : 1));
    if (index == 2) {
      cpue_sum += error;
      cpue_squares += error * error;
      cpue_count++;
      continue;
    }
    error -= index == 0 ? log_spring_q : Type(log(0.75));
    Type variance = index_variance(i) + added_variance(index);
    objective += 0.5 * (log(variance) + error * error / variance);
  }
  objective += closed_form_normal(cpue_squares - cpue_sum * cpue_sum / cpue_count, cpue_count, 0.05);

  Type squares[] = {0, 0, 0};
  double cells[] = {0, 0, 0};
  for (int i = 0; i < sample_cells.rows(); i++) {
    const int sample = sample_cells(i, 0), y = sample_cells(i, 1);
    const matrix<Type> &caught = binned[sample == 2 ? 4 : demersal_block(y)];
    vector<Type> predicted = vector<Type>::Zero(bins);
    for (int b = 0; b < bins; b++)
      for (int a = 0; a < ages; a++) predicted(b) += caught(b, a) * available(y, a);
    Type scale = 1.0 / predicted.sum();
    for (int b = 0; b < bins; b++) {
      Type error = root_proportions(i, b) - sqrt(predicted(b) * scale + 1e-14);
      squares[sample] += error * error;
    }
    cells[sample] += bins;
  }
  for (int sample = 0; sample < 3; sample++)
    objective += 0.35 * closed_form_normal(squares[sample], cells[sample], 0.005);

  ADREPORT(ssb);
  ADREPORT(recruits);
  return objective;
}
