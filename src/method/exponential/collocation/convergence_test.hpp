#pragma once

namespace exprb {

// Decides when the sweeps of one attempt end. All sizes are in tolerances.
class ConvergenceTest {
 public:
  struct Settings {
    // Otherwise the sweeps go on for as long as they help.
    bool can_cut = true;
    // A kink of f may lie within the first correction, whose defect then understates the error. So
    // damping is trusted only from the second on, and no error is merely predicted.
    bool is_wary = false;
    // The defects of algebraic equations bound no error, so only a second correction shows it.
    bool is_algebraic = false;
    // Of the last step. Nothing but this tells how accurate a fixed step is.
    double fit_error = 0;
  };
  explicit ConvergenceTest(const Settings& settings) : settings_(settings) {}

  // After each correction. True if the last two show that no defect need be measured.
  bool endsWith(double change);
  // Otherwise, given the error that the defect shows with and without damping. True if the sweeps
  // have converged or should be given up.
  bool endsWith(double error, double undamped);

  int sweeps() const { return sweeps_; }
  double error() const { return error_; }
  bool hasConverged() const { return has_converged_; }
  // Whether the first sweep left more error than it removed.
  bool divergedAtFirst() const { return diverged_at_first_; }

 private:
  Settings settings_;
  int sweeps_ = 0;
  double tolerance_ = 0;
  double change_ = 0;
  double change_before_ = 0;
  double error_ = 0;
  bool has_converged_ = false;
  bool diverged_at_first_ = false;
};

}  // namespace exprb
