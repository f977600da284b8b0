#pragma once

#include <array>

#include "phi/contour/elimination/sweep_job.hpp"
#include "phi/contour/rule/contour_rule.hpp"
#include "phi/phi_engine.hpp"

namespace exprb {

// The calls of a step ask for the same few weights, whose interpolation costs as much as a sweep of
// a hundred rows.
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
  // What is known of step M^-1 L.
  struct Spectrum {
    double height;
    // The largest terms that can cancel in a row. The diagonal alone damps its own rounding.
    double cancelling;
    bool proven;  // Whether it lies in a rectangle of this height and the rule's width.
  };

  // Parts of the bound on the error, in units of the tolerances.
  struct Errors {
    double sum() const { return inside + outside; }
    double inside;   // From eigenvalues in the rule's region,
    double outside;  // and from all others and rounding.
  };

  // The rule is for this step, which may be another than the request's.
  ContourCall(const ContourRule& rule, const PhiRequest& request, double step,
              const Spectrum& spectrum, RecentWeights& recent);

  bool needsFilter() const { return filter_scale_ > 0; }
  // Sets the poles, terms and outputs of the job, for count poles from first on.
  void describeLanes(std::size_t first, std::size_t count, N_Vector filtered, SweepJob& job) const;
  // From the norms of the probe's solution and of the filter's output.
  Errors errors(double probe, double filter) const;

 private:
  const ContourRule& rule_;
  const PhiRequest& request_;
  double step_;
  std::array<const ContourRule::Complex*, kMaxPhiOutputs> weights_{};
  std::array<double, kMaxForcingTerms> errors_{};  // Of each term, in tolerances.
  bool outside_ = false;                           // Whether eigenvalues may be outside the region.
  double rounding_ = 0;                            // Its bound, over the rule's own error.
  double filter_scale_ = 0;
};

}  // namespace exprb
