// exprb for C++17: owners of the C API's handles, on Eigen's vectors and sparse matrices, with
// lambdas for callbacks and exceptions for failures. exprbstep.h describes the settings.
#ifndef EXPRB_EXPRB_HPP
#define EXPRB_EXPRB_HPP

#include <sunmatrix/sunmatrix_sparse.h>

#include <cstdio>
#include <exprb/exprb_grid.hpp>
#include <exprb/exprb_types.hpp>
#include <functional>
#include <utility>
#include <vector>

namespace exprb {
inline namespace v1 {

class Integrator {
 public:
  using RhsFn = std::function<void(double t, Input y, Output ydot)>;
  using JacobianFn = std::function<void(double t, Input y, Matrix& jacobian)>;
  using PointwiseFn = std::function<void(Input u, Output out)>;
  using TimeFn = std::function<void(double t, int derivative, Output out)>;
  using MonitorFn = std::function<void(double t, double step, Input y)>;
  using RootFn = std::function<void(double t, Input y, Output g)>;

  // y' = f(t, y).
  Integrator(RhsFn f, double t0, const Eigen::VectorXd& y0) : Integrator(t0, y0) {
    state_->f = std::move(f);
    adopt(ExpRBStepCreate(state_->f ? rhs : nullptr, t0, state_->y.get(), context()));
  }

  // U' = A0 U + C g(t) + Psi(U) + h(t).
  Integrator(const Matrix& a0, double t0, const Eigen::VectorXd& y0) : Integrator(t0, y0) {
    adopt(ExpRBStepCreateIBVP(convert(a0).get(), t0, state_->y.get(), context()));
  }

  // The equation of a grid as it is now. The integrator may outlive the grid.
  Integrator(const Grid& grid, double t0, const Eigen::VectorXd& y0)
      : Integrator(t0, y0, grid.context_) {
    state_->grid = grid.callables_;
    adopt(ExpRBStepCreateOnGrid(grid.grid_.get(), grid.g_, grid.h_, t0, state_->y.get()));
  }

  // Calls any function of the C API that takes the handle first, and throws if it fails:
  // call(ExpRBStepSetEngine, "dense"). The user data belong to this class.
  template <typename... Parameters, typename... Arguments>
  int call(int (*function)(void*, Parameters...), Arguments... arguments) {
    const int status = function(state_->handle.get(), arguments...);
    if (state_->thrown) std::rethrow_exception(std::exchange(state_->thrown, nullptr));
    if (status < 0) throw Error(status, ExpRBStepGetLastErrorMessage(state_->handle.get()));
    return status;
  }

  // Reads a statistic: get(ExpRBStepGetNumSteps).
  template <typename Value>
  Value get(int (*getter)(void*, Value*)) {
    Value value{};
    call(getter, &value);
    return value;
  }

  void setReaction(PointwiseFn psi, PointwiseFn dpsi = {}) {
    call(ExpRBStepSetReaction, pointwise<&State::psi>(psi), pointwise<&State::dpsi>(dpsi));
    state_->psi = std::move(psi);
    state_->dpsi = std::move(dpsi);
  }

  // dpsi fills the blocks of ExpRBBlockFn: species * species entries for each node.
  void setSystemReaction(int species, PointwiseFn psi, PointwiseFn dpsi = {}) {
    call(ExpRBStepSetSystemReaction, species, pointwise<&State::psi>(psi), dpsi ? blocks : nullptr);
    state_->species = species;
    state_->psi = std::move(psi);
    state_->dpsi = std::move(dpsi);
  }

  void setSource(TimeFn h, int derivatives = 0) {
    call(ExpRBStepSetSource, timed<&State::h>(h), derivatives);
    state_->h = std::move(h);
  }

  void setBoundary(const Matrix& c, TimeFn g, int derivatives = 0) {
    call(ExpRBStepSetBoundary, convert(c).get(), newVector(c.cols()).get(), timed<&State::g>(g),
         derivatives);
    state_->g = std::move(g);
  }

  void setBoundarySource(TimeFn h, int derivatives = 0) {
    call(ExpRBStepSetBoundarySource, timed<&State::boundary_h>(h), derivatives);
    state_->boundary_h = std::move(h);
  }

  // d is the boundary block, if there is one.
  void setMassMatrix(const Matrix& m, const Matrix& d = {}) {
    call(ExpRBStepSetMassMatrix, convert(m).get(), d.size() > 0 ? convert(d).get() : nullptr);
  }

  // 1 for each differential equation and 0 for each algebraic one.
  void setId(const Eigen::VectorXd& id) {
    call(ExpRBStepSetId, detail::copyOf(id, "exprb::Integrator: id", context()).get());
  }

  // For y' = f(t, y). The callback updates a copy of pattern; without one, differences fill it.
  void setJacobian(const Matrix& pattern, JacobianFn jacobian = {}) {
    auto format = convert(pattern);
    call(ExpRBStepSetLinearSolver, nullptr, format.get());
    state_->jacobian_format = std::move(format);
    state_->jacobian_values = pattern;
    state_->jacobian = std::move(jacobian);
    call(ExpRBStepSetJacFn, state_->jacobian ? evaluateJacobian : nullptr);
  }

  // Is told of each accepted step, and may throw to end evolve() there.
  void setMonitor(MonitorFn monitor) {
    call(ExpRBStepSetMonitorFn, monitor ? report : nullptr, userData());
    state_->monitor = std::move(monitor);
  }

  // Makes evolve() return where one of the count values of g changes its sign.
  void setRoots(int count, RootFn g) {
    call(ExpRBStepRootInit, count, g ? rootFunction : nullptr);
    state_->root_count = g ? count : 0;
    state_->root = std::move(g);
    state_->roots_found.clear();
  }

  // Sorted times at which the data have a kink or a jump.
  void setBreakpoints(const std::vector<double>& times) {
    call(ExpRBStepSetBreakpoints, static_cast<int>(times.size()), times.data());
  }

  void setProgressFile(std::FILE* file) { call(ExpRBStepSetProgressFile, file); }
  void setTraceFile(std::FILE* file) { call(ExpRBStepSetTraceFile, file); }
  void setTolerances(double relative, double absolute) {
    call(ExpRBStepSStolerances, relative, absolute);
  }
  void setTable(const std::string& name) { call(ExpRBStepSetTableName, name.c_str()); }
  void setCorrectionOrder(int p) { call(ExpRBStepSetCorrectionOrder, p); }
  void setFixedStep(double step) { call(ExpRBStepSetFixedStep, step); }
  void setStopTime(double t) { call(ExpRBStepSetStopTime, t); }

  // Integrates to t, or to an earlier root or stop time; ARK_ONE_STEP takes one step towards it.
  Eigen::VectorXd evolve(double t, int mode = ARK_NORMAL) {
    state_->roots_found.clear();
    if (call(ExpRBStepEvolve, t, state_->y.get(), &state_->t, mode) == ARK_ROOT_RETURN) {
      state_->roots_found.resize(static_cast<std::size_t>(state_->root_count));
      call(ExpRBStepGetRootInfo, state_->roots_found.data());
    }
    return solution();
  }

  // Empty unless evolve() last ended at a root. Then, for each value of g: 1 if it rose through
  // zero, -1 if it fell, and otherwise 0.
  std::vector<int> rootsFound() const { return state_->roots_found; }

  // Goes on from another state, as after an event.
  void reset(double t, const Eigen::VectorXd& y) {
    call(ExpRBStepReset, t, detail::copyOf(y, "exprb::Integrator: y", context()).get());
    detail::output(state_->y.get()) = y;
    state_->t = t;
    state_->roots_found.clear();
  }

  // Solves the algebraic equations at time(), as evolve() would, and returns that state.
  Eigen::VectorXd calcIC() {
    call(ExpRBStepCalcIC, state_->y.get());
    return solution();
  }

  // Where evolve() last ended, even if it threw.
  double time() const { return state_->t; }
  Eigen::VectorXd solution() const { return detail::input(state_->y.get()); }

  SUNContext context() const { return state_->context.get(); }

 private:
  template <typename Handle>
  using Owned = detail::Owned<Handle>;

  // The user data of the C callbacks. It stays in place when an Integrator is moved.
  struct State : detail::CallbackData {
    detail::Context context;
    Owned<N_Vector> y;
    Owned<SUNMatrix> jacobian_format;
    Owned<void*> handle;
    double t = 0;
    int species = 1;
    RhsFn f;
    PointwiseFn psi, dpsi;
    TimeFn h, g, boundary_h;
    JacobianFn jacobian;
    MonitorFn monitor;
    Matrix jacobian_values;
    RootFn root;
    int root_count = 0;
    std::vector<int> roots_found;
  };

  Integrator(double t0, const Eigen::VectorXd& y0, detail::Context owner = detail::newContext()) {
    state_->context = std::move(owner);
    state_->y = detail::copyOf(y0, "exprb::Integrator: y0", context());
    state_->t = t0;
  }

  void* userData() const { return static_cast<detail::CallbackData*>(state_.get()); }

  void adopt(void* handle) {
    if (handle == nullptr) throw Error(ARK_ILL_INPUT, ExpRBStepGetLastErrorMessage(nullptr));
    state_->handle.reset(handle);
    call(ExpRBStepSetUserData, userData());
    call(ExpRBStepSetErrFile, nullptr);
  }

  Owned<N_Vector> newVector(Eigen::Index size) const {
    return detail::own(N_VNew_Serial(detail::index(size), context()));
  }

  Owned<SUNMatrix> convert(const Matrix& from) const {
    if (from.size() == 0) throw Error(ARK_ILL_INPUT, "exprb::Integrator: a matrix is empty");
    auto to = detail::own(SUNSparseMatrix(detail::index(from.rows()), detail::index(from.cols()), 1,
                                          CSC_MAT, context()));
    copy(from, to.get());
    return to;
  }

  static void copy(const Matrix& from, SUNMatrix to) {
    if (from.rows() != SM_ROWS_S(to) || from.cols() != SM_COLUMNS_S(to)) {
      throw Error(ARK_ILL_INPUT, "exprb::Integrator: the Jacobian has changed its size");
    }
    const sunindextype entries = detail::index(from.nonZeros());
    if (entries > SM_NNZ_S(to) && (SUNSparseMatrix_Reallocate(to, entries) != 0 ||
                                   SM_DATA_S(to) == nullptr || SM_INDEXVALS_S(to) == nullptr)) {
      throw std::bad_alloc();
    }
    sunindextype count = SM_INDEXPTRS_S(to)[0] = 0;
    for (Eigen::Index column = 0; column < from.cols(); ++column) {
      for (Matrix::InnerIterator entry(from, column); entry; ++entry, ++count) {
        SM_INDEXVALS_S(to)[count] = detail::index(entry.row());
        SM_DATA_S(to)[count] = entry.value();
      }
      SM_INDEXPTRS_S(to)[column + 1] = count;
    }
  }

  static int rhs(double t, N_Vector y, N_Vector ydot, void* data) {
    return detail::guard<State>(data,
                                [&](State& s) { s.f(t, detail::input(y), detail::output(ydot)); });
  }

  static int evaluateJacobian(double t, N_Vector y, N_Vector, SUNMatrix jacobian, void* data,
                              N_Vector, N_Vector, N_Vector) {
    return detail::guard<State>(data, [&](State& s) {
      s.jacobian(t, detail::input(y), s.jacobian_values);
      copy(s.jacobian_values, jacobian);
    });
  }

  static int report(double t, double step, N_Vector y, void* data) {
    return detail::guard<State>(data, [&](State& s) { s.monitor(t, step, detail::input(y)); });
  }

  static int rootFunction(double t, N_Vector y, double* g, void* data) {
    return detail::guard<State>(data, [&](State& s) {
      s.root(t, detail::input(y), {g, s.root_count});
    });
  }

  static int blocks(N_Vector u, double* values, void* data) {
    return detail::guard<State>(data, [&](State& s) {
      s.dpsi(detail::input(u), {values, NV_LENGTH_S(u) * s.species});
    });
  }

  // The C callback that runs a member of the state, or NULL for an empty function.
  template <PointwiseFn State::*Member>
  static ExpRBPointwiseFn pointwise(const PointwiseFn& function) {
    if (!function) return nullptr;
    return [](N_Vector u, N_Vector out, void* data) {
      return detail::guard<State>(
          data, [&](State& s) { (s.*Member)(detail::input(u), detail::output(out)); });
    };
  }

  template <TimeFn State::*Member>
  static ExpRBTimeFn timed(const TimeFn& function) {
    if (!function) return nullptr;
    return [](double t, int derivative, N_Vector out, void* data) {
      return detail::guard<State>(
          data, [&](State& s) { (s.*Member)(t, derivative, detail::output(out)); });
    };
  }

  std::unique_ptr<State> state_ = std::make_unique<State>();
};

}  // namespace v1
}  // namespace exprb

#endif
