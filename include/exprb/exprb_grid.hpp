// Grids for C++; part of exprb.hpp. exprb_grid.h describes the equation and each setting.
#ifndef EXPRB_EXPRB_GRID_HPP
#define EXPRB_EXPRB_GRID_HPP

#include <exprb/exprb_types.hpp>
#include <utility>
#include <vector>

namespace exprb {
inline namespace v1 {

// An equation on a box. Its callbacks get the three coordinates of a point as x. u and values have
// an entry for each species, and values is zero on entry.
class Grid {
 public:
  struct Axis {
    Eigen::Index nodes;
    double lower;
    double upper;
  };

  explicit Grid(const std::vector<Axis>& axes, int species = 1)
      : Grid(ExpRBGridCreate, axes, species) {}
  static Grid compact(const std::vector<Axis>& axes, int species = 1) {
    return {ExpRBGridCreateCompact, axes, species};
  }

  // Calls any function of the C API that takes the grid first, and throws if it fails.
  template <typename... Parameters, typename... Arguments>
  void call(int (*function)(ExpRBGrid, Parameters...), Arguments... arguments) const {
    const int status = function(grid_.get(), arguments...);
    if (status < 0) throw Error(status, ExpRBStepGetLastErrorMessage(nullptr));
  }

  void setPeriodic(int axis) { call(ExpRBGridSetPeriodic, axis); }
  void setGeometry(int geometry) { call(ExpRBGridSetGeometry, geometry); }
  void setFaces(int axis, const Eigen::VectorXd& faces) {
    call(ExpRBGridSetFaces, axis, detail::index(faces.size()), faces.data());
  }

  void setDiffusion(int species, double d) { call(ExpRBGridSetDiffusion, species, d); }
  // An empty vector stands for none.
  void setMaterial(const Eigen::VectorXd& d, const Eigen::VectorXd& capacity = {}) {
    call(ExpRBGridSetMaterial, d.size() > 0 ? vector(d).get() : nullptr,
         capacity.size() > 0 ? vector(capacity).get() : nullptr);
  }
  void setCrossDiffusion(int i, int j, double d) { call(ExpRBGridSetCrossDiffusion, i, j, d); }
  void setVelocity(int species, const std::array<double, 3>& v) {
    call(ExpRBGridSetVelocity, species, v.data());
  }
  void setCondition(int side, int species, double alpha, double beta) {
    call(ExpRBGridSetCondition, side, species, alpha, beta);
  }
  void setElliptic(int species) { call(ExpRBGridSetElliptic, species); }

  // Each of these three takes a callable (double t, Input x, Input u, Output values).
  template <typename Function>
  void setReaction(Function reaction) {
    auto stored = std::make_shared<Function>(std::move(reaction));
    call(ExpRBGridSetReactionFn, local<Function, Callables::kReaction>);
    callables_.slots[Callables::kReaction] = std::move(stored);
  }

  template <typename Function>
  void setDiffusivity(Function d) {
    auto stored = std::make_shared<Function>(std::move(d));
    call(ExpRBGridSetDiffusivityFn, local<Function, Callables::kDiffusivity>);
    callables_.slots[Callables::kDiffusivity] = std::move(stored);
  }

  template <typename Function>
  void setInflow(int side, Function q) {
    auto stored = std::make_shared<Function>(std::move(q));
    // EXPRB_ALL replaces every side's inflow, so one more slot serves all of them.
    const std::size_t slot = side >= 0 && side < int{Callables::kSides}
                                 ? static_cast<std::size_t>(side)
                                 : Callables::kSides;
    call(ExpRBGridSetInflowFn, side,
         inflows<Function>(std::make_index_sequence<Callables::kSides + 1>())[slot]);
    callables_.slots[Callables::kFirstInflow + slot] = std::move(stored);
  }

  // flux(double t, int axis, Input x, Input below, Input above, double distance, Output values).
  template <typename Function>
  void setFlux(Function flux) {
    auto stored = std::make_shared<Function>(std::move(flux));
    call(ExpRBGridSetFluxFn, between<Function>);
    callables_.slots[Callables::kFlux] = std::move(stored);
  }

  // g(double t, int side, Input x, Output values).
  template <typename Function>
  void setBoundaryData(Function g) {
    callables_.slots[Callables::kBoundaryData] = std::make_shared<Function>(std::move(g));
    g_ = [](double t, int side, const double* x, double* values, void* data) {
      return run<Function, Callables::kBoundaryData>(data, values, t, side, Input(x, 3));
    };
  }

  // h(double t, Input x, Output values).
  template <typename Function>
  void setSource(Function h) {
    callables_.slots[Callables::kField] = std::make_shared<Function>(std::move(h));
    h_ = field<Function>;
  }

  // The values at the nodes of function(double t, Input x, Output values).
  template <typename Function>
  Eigen::VectorXd sample(Function function, double t = 0) const {
    detail::CallbackData data{callables_, nullptr};
    data.grid.slots[Callables::kField] = std::make_shared<Function>(std::move(function));
    const auto u = detail::own(ExpRBGridNewVector(grid_.get()));
    const int status = ExpRBGridFill(grid_.get(), field<Function>, t, u.get(), &data);
    if (data.thrown) std::rethrow_exception(data.thrown);
    if (status < 0) throw Error(status, ExpRBStepGetLastErrorMessage(nullptr));
    return detail::input(u.get());
  }

  Eigen::Vector3d node(Eigen::Index number) const {
    Eigen::Vector3d x;
    call(ExpRBGridGetNode, detail::index(number), x.data());
    return x;
  }

  // The integral of each species.
  Eigen::VectorXd integrate(const Eigen::VectorXd& u) const {
    Eigen::VectorXd totals(callables_.species);
    call(ExpRBGridIntegrate, vector(u).get(), totals.data());
    return totals;
  }

  void setSpeciesName(int species, const std::string& name) {
    call(ExpRBGridSetSpeciesName, species, name.c_str());
  }
  void writeCsv(const Eigen::VectorXd& u, const std::string& path) const {
    call(ExpRBGridWriteCSV, vector(u).get(), path.c_str());
  }
  void writeVtk(const Eigen::VectorXd& u, const std::string& path) const {
    call(ExpRBGridWriteVTK, vector(u).get(), path.c_str());
  }
  void writeFrame(const Eigen::VectorXd& u, double t, const std::string& path) {
    call(ExpRBGridWriteFrame, vector(u).get(), t, path.c_str());
  }

 private:
  friend class Integrator;
  using Callables = detail::GridCallables;

  Grid(decltype(&ExpRBGridCreate) create, const std::vector<Axis>& axes, int species) {
    std::vector<sunindextype> nodes;
    std::vector<double> lower, upper;
    for (const Axis& axis : axes) {
      nodes.push_back(detail::index(axis.nodes));
      lower.push_back(axis.lower);
      upper.push_back(axis.upper);
    }
    grid_.reset(create(static_cast<int>(axes.size()), nodes.data(), lower.data(), upper.data(),
                       species, context_.get()));
    if (!grid_) throw Error(ARK_ILL_INPUT, ExpRBStepGetLastErrorMessage(nullptr));
    callables_.species = species;
  }

  detail::Owned<N_Vector> vector(const Eigen::VectorXd& u) const {
    return detail::copyOf(u, "exprb::Grid: u", context_.get());
  }

  // Runs the callable in a slot on the arguments, and then the values.
  template <typename Function, std::size_t Slot, typename... Arguments>
  static int run(void* user_data, double* values, Arguments... arguments) {
    return detail::guard(user_data, [&](detail::CallbackData& data) {
      Function& function = *static_cast<Function*>(data.grid.slots[Slot].get());
      function(arguments..., Output(values, data.grid.species));
    });
  }

  template <typename Function>
  static int field(double t, const double* x, double* values, void* data) {
    return run<Function, Callables::kField>(data, values, t, Input(x, 3));
  }

  template <typename Function, std::size_t Slot>
  static int local(double t, const double* x, const double* u, double* values, void* data) {
    const int species = static_cast<detail::CallbackData*>(data)->grid.species;
    return run<Function, Slot>(data, values, t, Input(x, 3), Input(u, species));
  }

  template <typename Function>
  static int between(double t, int axis, const double* x, const double* below, const double* above,
                     double distance, double* values, void* data) {
    const int species = static_cast<detail::CallbackData*>(data)->grid.species;
    return run<Function, Callables::kFlux>(data, values, t, axis, Input(x, 3),
                                           Input(below, species), Input(above, species), distance);
  }

  template <typename Function, std::size_t... Side>
  static std::array<ExpRBLocalFn, sizeof...(Side)> inflows(std::index_sequence<Side...> /*sides*/) {
    return {local<Function, Callables::kFirstInflow + Side>...};
  }

  detail::Context context_ = detail::newContext();
  detail::Owned<ExpRBGrid> grid_;
  Callables callables_;
  ExpRBSideFn g_ = nullptr;
  ExpRBFieldFn h_ = nullptr;
};

}  // namespace v1
}  // namespace exprb

#endif
