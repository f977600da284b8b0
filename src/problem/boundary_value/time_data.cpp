#include "problem/boundary_value/time_data.hpp"

#include <cmath>

namespace exprb {

TimeData::TimeData(VectorSpace& space, const TimeFunction& function, void* const& user_data,
                   const char* name, long& evaluations, const Addition* addition)
    : space_(space),
      function_(function),
      user_data_(user_data),
      name_(name),
      evaluations_(evaluations),
      addition_(addition),
      interpolation_(space) {}

std::size_t TimeData::derivativesOffered() const {
  return added() ? 0 : static_cast<std::size_t>(function_.derivatives);
}

void TimeData::evaluate(double t, N_Vector out, std::size_t derivative) {
  if (function_.callback != nullptr) {
    ++evaluations_;
    checkRhsStatus(function_.callback(t, static_cast<int>(derivative), out, user_data_), name_);
  } else {
    space_.fill(0, out);
  }
  if (added()) (*addition_)(t, out);
}

void TimeData::start(double t) {
  if (first_ == nullptr) first_ = space_.borrow();
  evaluate(t, first_);
}

void TimeData::interpolate(const StepInterval& interval, std::size_t degree, Polynomial& change,
                           Polynomial* residual) {
  const auto sample = [this](double t, N_Vector out) { evaluate(t, out); };
  interpolation_.interpolate(interval, degree, sample, first_, change, residual);
}

void TimeData::expand(const StepInterval& interval, std::size_t degree, int order,
                      Polynomial& change) {
  change.truncate(0);
  if (derivativesOffered() < degree) {
    interpolate(interval, degreeForTaylor(degree, order), change, nullptr);
    change.truncate(degree + 1);
  }
  for (std::size_t m = 1; m <= std::min(degree, derivativesOffered()); ++m) {
    evaluate(interval.timeAt(0), change.overwrite(m), m);
    space_.scale(std::pow(interval.length(), m) / factorial(m), change[m], change[m]);
  }
}

void TimeData::leftOver(const StepInterval& interval, double theta, const Polynomial& change,
                        N_Vector out) {
  const double t = interval.timeAt(theta);
  evaluate(t, out);
  space_.add(-1, first_, out);
  change.addValue(-1, interval.thetaOf(t), out);
}

}  // namespace exprb
