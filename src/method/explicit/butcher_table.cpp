#include "method/explicit/butcher_table.hpp"

#include <arkode/arkode_erkstep.h>
#include <exprb/exprb_types.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <map>
#include <mutex>
#include <numeric>
#include <string>

#include "support/failure.hpp"

namespace exprb {
namespace {

// Far more than any published method has, and few enough for one VectorSpace::combine.
constexpr int kMostButcherStages = 128;

// ARKStep has the same defaults as ERKStep. The entries are for the orders from 1 on.
#if EXPRB_SUNDIALS_AT_LEAST(7, 1)
const int kFirstOrderTable = ERKSTEP_DEFAULT_1;
#else
const int kFirstOrderTable = ERKSTEP_DEFAULT_2;
#endif
#if EXPRB_SUNDIALS_AT_LEAST(6, 7)
const std::array kDefaultTables = {kFirstOrderTable,  ERKSTEP_DEFAULT_2, ERKSTEP_DEFAULT_3,
                                   ERKSTEP_DEFAULT_4, ERKSTEP_DEFAULT_5, ERKSTEP_DEFAULT_6,
                                   ERKSTEP_DEFAULT_7, ERKSTEP_DEFAULT_8, ERKSTEP_DEFAULT_9};
#else
const std::array kDefaultTables = {kFirstOrderTable,  ERKSTEP_DEFAULT_2, ERKSTEP_DEFAULT_3,
                                   ERKSTEP_DEFAULT_4, ERKSTEP_DEFAULT_5, ERKSTEP_DEFAULT_6,
                                   ERKSTEP_DEFAULT_8, ERKSTEP_DEFAULT_8};
#endif
constexpr int kDefaultExplicitOrder = 4;

// Null if load() gives null. Some programs create an integrator for each cell of a mesh.
template <typename Key, typename Load>
ButcherTable::Shared loadOnce(const Key& key, const Load& load) {
  static std::mutex mutex;
  static std::map<Key, ButcherTable::Shared> loaded;
  const std::lock_guard lock(mutex);
  if (const auto found = loaded.find(key); found != loaded.end()) return found->second;
  const std::unique_ptr<ARKodeButcherTableMem, void (*)(ARKodeButcherTable)> table(
      load(), ARKodeButcherTable_Free);
  return table ? loaded[key] = std::make_shared<ButcherTable>(table.get()) : nullptr;
}

ARKodeButcherTable requireExplicit(ARKodeButcherTable table) {
  if (table == nullptr || table->A == nullptr || table->b == nullptr || table->c == nullptr) {
    fail(ARK_ILL_INPUT, "the Butcher table is NULL, or lacks A, b or c");
  }
  if (table->stages < 1 || table->stages > kMostButcherStages || table->q < 1) {
    fail(ARK_ILL_INPUT, "the Butcher table has %d stages and order %d", table->stages, table->q);
  }
  for (int i = 0; i < table->stages; ++i) {
    double sum = table->b[i] + table->c[i] + (table->d != nullptr ? table->d[i] : 0);
    for (int j = 0; j < table->stages; ++j) {
      if (j >= i && table->A[i][j] != 0) {
        fail(ARK_ILL_INPUT, "the Butcher table is not explicit: A[%d][%d] is not 0", i, j);
      }
      sum += table->A[i][j];
    }
    if (!std::isfinite(sum)) fail(ARK_ILL_INPUT, "stage %d of the Butcher table is not finite", i);
  }
  return table;
}

}  // namespace

ButcherTable::Shared ButcherTable::numbered(int number) {
  Shared table = loadOnce(number, [&]() -> ARKodeButcherTable {
    if (number < ARKODE_MIN_ERK_NUM || number > ARKODE_MAX_ERK_NUM) return nullptr;
    return ARKodeButcherTable_LoadERK(static_cast<ARKODE_ERKTableID>(number));
  });
  if (!table) fail(ARK_ILL_INPUT, "%d is the number of no explicit Butcher table", number);
  return table;
}

ButcherTable::Shared ButcherTable::named(const char* name) {
  Shared table =
      loadOnce(std::string(name), [&] { return ARKodeButcherTable_LoadERKByName(name); });
  if (!table) fail(ARK_ILL_INPUT, "\"%.60s\" is the name of no explicit Butcher table", name);
  return table;
}

ButcherTable::Shared ButcherTable::ofOrder(int order) {
  const auto place = static_cast<std::size_t>(order > 0 ? order : kDefaultExplicitOrder);
  return numbered(kDefaultTables[std::min(place, kDefaultTables.size()) - 1]);
}

ButcherTable::ButcherTable(ARKodeButcherTable table)
    : table_(ARKodeButcherTable_Copy(requireExplicit(table)), ARKodeButcherTable_Free) {
  if (!table_) fail(ARK_MEM_FAIL, "the Butcher table could not be copied");
  const double* b = weights();
  if (table_->d != nullptr && table_->p > 0) {
    error_weights_.resize(stages());
    std::transform(b, b + stages(), table_->d, error_weights_.begin(), std::minus());
  }
  stages_of_solution_ = stages();
  while (stages_of_solution_ > 1 && b[stages_of_solution_ - 1] == 0) --stages_of_solution_;
  const std::size_t last = stages() - 1;
  first_same_as_last_ = last > 0 && node(last) == 1 && std::equal(b, b + stages(), row(last));
  analyseStability();
}

// R(z) = 1 + the sum over m of b^T A^(m - 1) (1, ..., 1)^T z^m.
void ButcherTable::analyseStability() {
  stability_polynomial_ = {1};
  std::vector<double> power(stages(), 1);
  for (std::size_t m = 1; m <= stages(); ++m) {
    stability_polynomial_.push_back(std::inner_product(power.begin(), power.end(), weights(), 0.0));
    for (std::size_t i = stages(); i-- > 0;) {
      power[i] = std::inner_product(row(i), row(i) + i, power.begin(), 0.0);
    }
  }
  std::reverse(stability_polynomial_.begin(), stability_polynomial_.end());

  // The search goes up by 1 % at a time. No consistent method of s stages gets beyond 2 s^2.
  constexpr double kStart = 0.5;
  constexpr double kFactor = 1.01;
  const auto longest = static_cast<double>(2 * stages() * stages());
  stability_interval_ = kStart;
  while (stability_interval_ < longest &&
         std::abs(stabilityFunction(-kFactor * stability_interval_)) <= 1) {
    stability_interval_ *= kFactor;
  }
}

std::complex<double> ButcherTable::stabilityFunction(std::complex<double> z) const {
  std::complex<double> value = 0;
  for (const double coefficient : stability_polynomial_) value = value * z + coefficient;
  return value;
}

}  // namespace exprb
