#include "benchmark/problems/callbacks.hpp"

#include <sunmatrix/sunmatrix_band.h>
#include <sunmatrix/sunmatrix_dense.h>
#include <sunmatrix/sunmatrix_sparse.h>

#include <algorithm>

namespace exprb::bench {
namespace {

template <int Species>
void blockProduct(Index begin, Index end, const double* blocks, const double* v, double* out) {
  for (Index node = begin; node < end; ++node) {
    for (int i = 0; i < Species; ++i) {
      const Index row = node * Species + i;
      double sum = blocks[row * Species] * v[node * Species];
      for (int j = 1; j < Species; ++j) sum += blocks[row * Species + j] * v[node * Species + j];
      out[row] = sum;
    }
  }
}

// Calls store(position in A0, row, column, value) for each entry of A0 + Psi'.
template <typename Store>
void forEachEntry(const Problem& problem, const std::vector<double>& blocks, const Store& store) {
  const Index* starts = SM_INDEXPTRS_S(problem.matrix);
  const Index* rows = SM_INDEXVALS_S(problem.matrix);
  const double* values = SM_DATA_S(problem.matrix);
  const double* slopes = blocks.data();
  const Index species = problem.stencil.species;
  const Index block_size = blocks.empty() ? 0 : species;
  for (Index first = 0; first < SM_COLUMNS_S(problem.matrix); first += species) {
    for (Index j = 0; j < species; ++j) {
      for (Index k = starts[first + j]; k < starts[first + j + 1]; ++k) {
        const bool in_block = rows[k] >= first && rows[k] < first + block_size;
        store(k, rows[k], first + j, values[k] + (in_block ? slopes[rows[k] * species + j] : 0));
      }
    }
  }
}

}  // namespace

void Callbacks::atNodes(NodeFunction function, const double* u, double* out, int outputs) const {
  const int species = problem_.stencil.species;
  inShares(size_ / species, threads_, [&](Index begin, Index end) {
    function(end - begin, u + begin * species, out + begin * outputs);
  });
}

int Callbacks::linearPart(N_Vector x, N_Vector out, void* self) {
  Callbacks& me = of(self);
  me.problem_.stencil.multiply(NV_DATA_S(x), NV_DATA_S(out), me.threads_);
  return me.status();
}

int Callbacks::reaction(N_Vector u, N_Vector out, void* self) {
  Callbacks& me = of(self);
  me.atNodes(me.problem_.reaction, NV_DATA_S(u), NV_DATA_S(out), me.problem_.stencil.species);
  return me.status();
}

int Callbacks::reactionSlopes(N_Vector u, N_Vector out, void* self) {
  return reactionBlocks(u, NV_DATA_S(out), self);
}

int Callbacks::reactionBlocks(N_Vector u, double* blocks, void* self) {
  Callbacks& me = of(self);
  const int species = me.problem_.stencil.species;
  me.atNodes(me.problem_.reaction_blocks, NV_DATA_S(u), blocks, species * species);
  return me.status();
}

int Callbacks::source(double t, int derivative, N_Vector out, void* self) {
  of(self).problem_.source(t, derivative, NV_DATA_S(out));
  return of(self).status();
}

int Callbacks::boundaryData(double t, int derivative, N_Vector out, void* self) {
  of(self).problem_.boundary_data(t, derivative, NV_DATA_S(out));
  return of(self).deadline_.statusAfter(NV_LENGTH_S(out));
}

void Callbacks::addForcing(double t, double* out) {
  const Matrix& coupling = problem_.boundary_matrix;
  if (t != forcing_time_) {
    forcing_time_ = t;
    boundary_data_.resize(static_cast<std::size_t>(SM_COLUMNS_S(coupling)));
    problem_.boundary_data(t, 0, boundary_data_.data());
    source_.resize(problem_.source ? static_cast<std::size_t>(size_) : 0);
    if (problem_.source) problem_.source(t, 0, source_.data());
  }
  for (std::size_t i = 0; i < source_.size(); ++i) out[i] += source_[i];
  const Index* rows = SM_INDEXVALS_S(coupling);
  const double* weights = SM_DATA_S(coupling);
  for (std::size_t j = 0; j < boundary_data_.size(); ++j) {
    out[rows[j]] += weights[j] * boundary_data_[j];
  }
}

int Callbacks::rhs(double t, N_Vector y, N_Vector out, void* self) {
  Callbacks& me = of(self);
  const Problem& problem = me.problem_;
  ++me.rhs_evaluations_;
  const int status = problem.reaction ? reaction(y, out, self) : linearPart(y, out, self);
  if (problem.isOde()) return status;
  if (problem.reaction) problem.stencil.addProduct(NV_DATA_S(y), NV_DATA_S(out), me.threads_);
  me.addForcing(t, NV_DATA_S(out));
  return status;
}

int Callbacks::setUpJacobianTimes(double, N_Vector y, N_Vector, void* self) {
  Callbacks& me = of(self);
  if (!me.problem_.reaction) return 0;
  me.blocks_.resize(static_cast<std::size_t>(me.size_) *
                    static_cast<std::size_t>(me.problem_.stencil.species));
  return reactionBlocks(y, me.blocks_.data(), self);
}

void Callbacks::multiplyByBlocks(const double* v, double* out) const {
  constexpr std::array kBlockKernels = {blockProduct<1>, blockProduct<2>, blockProduct<3>};
  const int species = problem_.stencil.species;
  const auto kernel = kBlockKernels[static_cast<std::size_t>(species - 1)];
  inShares(size_ / species, threads_,
           [&](Index begin, Index end) { kernel(begin, end, blocks_.data(), v, out); });
}

int Callbacks::jacobianTimes(N_Vector v, N_Vector out, double, N_Vector, N_Vector, void* self,
                             N_Vector) {
  Callbacks& me = of(self);
  if (!me.problem_.reaction) return linearPart(v, out, self);
  me.multiplyByBlocks(NV_DATA_S(v), NV_DATA_S(out));
  me.problem_.stencil.addProduct(NV_DATA_S(v), NV_DATA_S(out), me.threads_);
  return me.status();
}

int Callbacks::jacobian(double t, N_Vector y, N_Vector f, SUNMatrix matrix, void* self, N_Vector,
                        N_Vector, N_Vector) {
  const int status = setUpJacobianTimes(t, y, f, self);
  const Callbacks& me = of(self);
  const auto fill = [&](const auto& store) { forEachEntry(me.problem_, me.blocks_, store); };
  if (SUNMatGetID(matrix) == SUNMATRIX_SPARSE) {
    std::copy_n(SM_INDEXPTRS_S(me.problem_.matrix), me.size_ + 1, SM_INDEXPTRS_S(matrix));
    Index* rows = SM_INDEXVALS_S(matrix);
    double* values = SM_DATA_S(matrix);
    fill([&](Index k, Index row, Index, double value) {
      rows[k] = row;
      values[k] = value;
    });
  } else if (SUNMatGetID(matrix) == SUNMATRIX_BAND) {
    fill([&](Index, Index i, Index j, double value) { SM_ELEMENT_B(matrix, i, j) = value; });
  } else {
    fill([&](Index, Index i, Index j, double value) { SM_ELEMENT_D(matrix, i, j) = value; });
  }
  return status;
}

}  // namespace exprb::bench
