#include "benchmark/peers/peers.hpp"

#include <arkode/arkode_arkstep.h>
#include <cvode/cvode.h>

#include "benchmark/peers/linear_solvers.hpp"
#include "benchmark/problems/callbacks.hpp"
#include "benchmark/report/text.hpp"

#define CVODE_FUNCTION(name) CVode##name

namespace exprb::bench {
namespace {

// What ARKODE and CVODE offer alike.
struct PeerFunctions {
  Integrator (*create)(N_Vector y);
  void (*configure)(void* memory, const PeerSettings& settings);
  decltype(&CVode) evolve;
  decltype(&CVodeSetUserData) set_user_data;
  decltype(&CVodeSStolerances) set_tolerances;
  decltype(&CVodeSetStopTime) set_stop_time;
  decltype(&CVodeSetMaxNumSteps) set_max_steps;
  decltype(&CVodeSetLinearSolver) set_linear_solver;
  decltype(&CVodeSetJacFn) set_jacobian;
  decltype(&CVodeSetJacTimes) set_jacobian_times;
  decltype(&CVodeGetNumSteps) steps, rejections, newton_iterations, setups, products;
};

#define LIKE_NAMED(NAME)                                                                \
  NAME(SetUserData), NAME(SStolerances), NAME(SetStopTime), NAME(SetMaxNumSteps),       \
      NAME(SetLinearSolver), NAME(SetJacFn), NAME(SetJacTimes), NAME(GetNumSteps),      \
      NAME(GetNumErrTestFails), NAME(GetNumNonlinSolvIters), NAME(GetNumLinSolvSetups), \
      NAME(GetNumJtimesEvals)

Integrator createArkode(N_Vector y) {
  return {ARKStepCreate(nullptr, Callbacks::rhs, 0, y, context()), {ARK_FUNCTION(Free)}};
}

void configureArkode(void* memory, const PeerSettings& settings) {
#if SUNDIALS_VERSION_MAJOR < 7
  requireAccepted(ARKStepSetErrFile(memory, nullptr));
#endif
  requireAccepted(ARK_FUNCTION(SetOrder)(memory, std::stoi(settings.at("order"))));
  requireAccepted(ARK_FUNCTION(SetPredictorMethod)(memory, std::stoi(settings.at("predictor"))));
  requireAccepted(ARK_FUNCTION(SetDeduceImplicitRhs)(memory, std::stoi(settings.at("deduce"))));
  if (settings.at("interpolant") == "lagrange") {
    requireAccepted(ARK_FUNCTION(SetInterpolantType)(memory, ARK_INTERP_LAGRANGE));
  }
  if (settings.count("linear") != 0 && settings.at("linear") == "1") {
    requireAccepted(ARK_FUNCTION(SetLinear)(memory, 0));
  }
}

Integrator createCvode(N_Vector y) {
  Integrator integrator(CVodeCreate(CV_BDF, context()), {CVodeFree});
  requireAccepted(CVodeInit(integrator.get(), Callbacks::rhs, 0, y));
  return integrator;
}

void configureCvode(void* memory, const PeerSettings& settings) {
#if SUNDIALS_VERSION_MAJOR < 7
  requireAccepted(CVodeSetErrFile(memory, nullptr));
#endif
  if (settings.count("stability") != 0) {
    requireAccepted(CVodeSetStabLimDet(memory, std::stoi(settings.at("stability"))));
    requireAccepted(CVodeSetMaxOrd(memory, std::stoi(settings.at("order"))));
  }
}

constexpr PeerFunctions kArkodeFunctions = {createArkode, configureArkode, ARK_FUNCTION(Evolve),
                                            LIKE_NAMED(ARK_FUNCTION)};
constexpr PeerFunctions kCvodeFunctions = {createCvode, configureCvode, CVode,
                                           LIKE_NAMED(CVODE_FUNCTION)};

void runPeer(const PeerFunctions& peer, const PeerSettings& settings, const Problem& problem,
             Deadline& deadline, N_Vector y, Run& run) {
  Callbacks callbacks(problem, deadline);
  const AttachedSolver attached = makeSolver(settings.at("solver"), problem, y);
  const Integrator integrator = peer.create(y);
  void* memory = integrator.get();
  requireAccepted(peer.set_user_data(memory, &callbacks));
  requireAccepted(
      peer.set_tolerances(memory, run.tolerance, problem.absoluteTolerance(run.tolerance)));
  requireAccepted(peer.set_stop_time(memory, problem.end_time));
  requireAccepted(peer.set_max_steps(memory, kUnlimitedSteps));
  requireAccepted(peer.set_linear_solver(memory, attached.solver.get(), attached.matrix.get()));
  requireAccepted(attached.matrix ? peer.set_jacobian(memory, Callbacks::jacobian)
                                  : peer.set_jacobian_times(memory, Callbacks::setUpJacobianTimes,
                                                            Callbacks::jacobianTimes));
  peer.configure(memory, settings);

  double reached = 0;
  const int status = peer.evolve(memory, problem.end_time, y, &reached, ARK_NORMAL);  // = CV_NORMAL
  if (status < 0) throw RunFailure(format("failed with %d at t = %g", status, reached));

  Counts& counts = run.counts;
  counts.evaluations = callbacks.rhsEvaluations();
  peer.steps(memory, &counts.steps);
  peer.rejections(memory, &counts.rejections);
  peer.newton_iterations(memory, &counts.solves);
  if (attached.matrix) peer.setups(memory, &counts.factorisations);
  peer.products(memory, &counts.products);
}

}  // namespace

std::vector<Choice> choicesFor(const std::string& peer, const Problem& problem) {
  std::vector<Choice> choices = {{"solver", solverNames(problem)}};
  if (peer == kCvode) {
    // BDF orders above 2 are unstable near the imaginary axis.
    if (problem.stencil.times_i || problem.stencil.velocity != 0) {
      choices.push_back({"stability", {"0", "1"}});
      choices.push_back({"order", {"5", "4", "3", "2"}});
    }
    return choices;
  }
  choices.push_back({"order", {"3", "4", "5"}});
  choices.push_back({"predictor", {"1", "0", "2", "3"}});
  choices.push_back({"interpolant", {"hermite", "lagrange"}});
  choices.push_back({"deduce", {"0", "1"}});
  if (!problem.reaction) choices.push_back({"linear", {"1", "0"}});
  return choices;
}

PeerSettings firstOf(const std::vector<Choice>& choices) {
  PeerSettings settings;
  for (const Choice& choice : choices) settings[choice.setting] = choice.values.front();
  return settings;
}

PeerSettings withValue(PeerSettings settings, const std::string& setting,
                       const std::string& value) {
  // At order 5 a Hermite predictor evaluates f at interpolated states, and so amplifies stiff
  // errors.
  if (setting == "order" && (value == "5") != (settings.at(setting) == "5") &&
      settings.count("interpolant") != 0) {
    settings["interpolant"] = value == "5" ? "lagrange" : "hermite";
  }
  settings[setting] = value;
  return settings;
}

Method peerMethod(const Problem& problem, const std::string& peer, const PeerSettings& settings) {
  const PeerFunctions* functions = peer == kCvode ? &kCvodeFunctions : &kArkodeFunctions;
  return [&problem, functions, settings](Deadline& deadline, Run& run) {
    std::vector<double> y = problem.initial;
    runPeer(*functions, settings, problem, deadline, vectorOver(y).get(), run);
    return y;
  };
}

std::string toText(const PeerSettings& settings) {
  std::string text;
  for (const auto& [setting, value] : settings) {
    text += format("%s%s=%s", text.empty() ? "" : ",", setting.c_str(), value.c_str());
  }
  return text;
}

PeerSettings settingsFromText(const std::string& text) {
  PeerSettings settings;
  for (const std::string& item : split(text, ',')) {
    const std::vector<std::string> parts = split(item, '=');
    settings[parts.at(0)] = parts.at(1);
  }
  return settings;
}

}  // namespace exprb::bench
