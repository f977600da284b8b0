#pragma once

#include <array>

#include "phi/contour/elimination/sweep_job.hpp"
#include "phi/contour/rule/contour_rule.hpp"
#include "phi/phi_engine.hpp"

namespace exprb {

// A fit costs as much as a sweep of a thousand rows, and a table asks for the same few at each
// step.
class RecentWeights {
 public:
  // Good until kMaxPhiOutputs others have been asked for.
  const ContourRule::Weights& of(const ContourRule& rule, double theta);

 private:
  struct Entry {
    const ContourRule* rule = nullptr;
    double theta = 0;
    long last_use = 0;
    ContourRule::Weights weights;
  };
  std::array<Entry, kMaxPhiOutputs> entries_;
  long uses_ = 0;
};

// A rule applied to a request, in the numbers that each lane of a sweep needs. The probe's solution
// and the filter's output come in units of the tolerances.
class ContourCall {
 public:
  // The rule is for window * request.step, at which the spectrum has this height. filtered takes
  // the filter's output, and is null if that is not needed.
  ContourCall(const ContourRule& rule, const PhiRequest& request, double window, double height,
              N_Vector filtered, RecentWeights& recent);

  // Sets the poles, terms and outputs of the job, for count poles from first on.
  void describeLanes(std::size_t first, std::size_t count, SweepJob& job) const;

 private:
  const ContourRule& rule_;
  const PhiRequest& request_;
  double window_;
  N_Vector filtered_;
  std::array<const ContourRule::Complex*, kMaxPhiOutputs> weights_{};
  std::array<double, kMaxForcingTerms> errors_{};  // Of each term, in tolerances.
  double filter_scale_ = 0;
};

}  // namespace exprb
