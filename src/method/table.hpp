#pragma once

#include <array>
#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "support/limits.hpp"

namespace exprb {

// coefficient * phi_index(argument * z), applied to the remainder of a stage. Stages count from 0,
// and stage 0 is the start of the step, whose remainder vanishes.
struct Term {
  std::size_t stage;
  double coefficient;
  int index;
  double argument;
};

// A row of a or b. The first column is implied by the row sum c phi_1(c z). Where that sum holds
// only at z = 0, terms of stage 0 hold what the row's sum exceeds it by.
using Row = std::vector<Term>;

struct Table {
  std::string name;
  int order = 0;
  int embedded_order = 0;  // 0: no error estimate, so fixed steps only.
  std::vector<double> c;
  std::vector<Row> a;
  Row b;
  Row embedded_b;
  // Unless a correction order is set, the name stands for the Collocation of the same order.
  bool collocates = false;

  // Whether every row sum holds for all z.
  bool hasExactRowSums() const;
  // sum b_i(z) c_i^2 / 2 - phi_3(z), by phi index. Unless it is zero, correction order 3 needs
  // the term in r.
  using PhiCoefficients = std::array<double, kMaxPhiIndex + 1>;
  PhiCoefficients squaresDefect() const;
  bool integratesSquares() const;
  int maxCorrectionOrder() const;
};

// The built-in tables.
const std::vector<Table>& builtInTables();
std::optional<Table> findTable(std::string_view name);
// The built-in table to use for an order from 2 to 6.
Table tableOfOrder(int order);

}  // namespace exprb
