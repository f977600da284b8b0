#pragma once

#include <optional>

#include "problem/jacobian/differences.hpp"

namespace exprb {

// Holds a Jacobian against its function during a run. A test costs a call or two. If it fails,
// quotients over all lengths of increment tell a wrong Jacobian from an f with noise or kinks.
//
// Every Jacobian is tested in an audit, now and then, and when it has become much stiffer. Products
// by differences and learnt patterns are tested at each update.
class JacobianAudit {
 public:
  using Function = Differences::Function;
  using Use = Differences::Use;
  // Changes the way in which the Jacobian is computed, or returns false if it cannot.
  using Remedy = FunctionRef<bool()>;

  // A function, and the derivative that is claimed for it.
  struct Claim {
    Function f;
    StateFunction derivative;
    Use use;               // Of differences in that derivative.
    Function differenced;  // The part of f that they serve.
    bool has_learnt_pattern = false;
  };

  explicit JacobianAudit(Differences& differences)
      : space_(differences.space()), differences_(differences) {}

  // To be called once the differences have moved to a new point. Returns whether to start again
  // from the best source of the Jacobian. Each time that is given up, this comes later.
  bool beginUpdate();

  // Tests the claim, if that is due. If it fails, this takes the first remedy that applies: a new
  // search for the pattern, other increments, the next source. It then returns true, and the
  // Jacobian must be computed and tested again.
  bool appliesRemedy(const Claim& claim, Remedy search_pattern, Remedy take_next_source);

  // For a user's Jacobian that is not finite, as a formula can be 0 / 0 at a single state. True if
  // differences may stand in for this update, and false if the last had another such state.
  bool excusesState();

 private:
  static constexpr int kUpdatesBetweenAudits = 20;

  using Increment = Differences::Increment;
  enum class Finding {
    kFits,
    kDoubtful,   // Good enough for differences, but a small entry may be missing.
    kImprecise,  // The differences are poor, as noise, kinks or curvature would make them.
    kMismatch    // None of those explains the error at the length of the test.
  };
  // The best quotients of f.
  struct Fit {
    std::optional<Increment> increment;  // Empty: the standard one.
    double error = kInfinity;
    double gap = 0;                // To the claim.
    double least_gap = kInfinity;  // Of the quotients of all lengths.
  };

  bool testIsDue(const Claim& claim);
  bool hasStiffened(const Claim& claim);
  Finding test(const Claim& claim);
  Finding compareWithChange(const Claim& claim);
  bool productsAreLinear(const Function& f);
  double ownError(Use use);
  Vector rowSizes(const Claim& claim, Use scales, N_Vector image, double length);
  Vector rowWeights(N_Vector sizes, double length, N_Vector change);

  Fit bestFit(const Claim& claim);
  bool isNoisyBeside(const Function& f, N_Vector increment, N_Vector rows, double error);
  bool fitIncrements(const Claim& claim);
  bool refutes(const Claim& claim);

  VectorSpace& space_;
  Differences& differences_;
  // The schedule, in updates.
  long update_ = 0;
  long next_audit_ = 0;
  long next_test_ = 0;
  long next_return_ = 0;  // To the best source.
  long pause_of_tests_ = 0;
  long pause_of_source_ = kUpdatesBetweenAudits;
  double audited_step_ = 0;
  // Of the last test.
  Vector tested_direction_;
  Vector tested_rows_;
  // Of this update.
  bool auditing_ = false;
  bool has_fitted_ = false;
  bool is_singular_ = false;
  Vector singular_state_;
};

}  // namespace exprb
