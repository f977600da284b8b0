#include "method/table.hpp"

#include <algorithm>
#include <cmath>

namespace exprb {

bool Table::hasExactRowSums() const {
  const auto exact = [](const Row& row) {
    return std::none_of(row.begin(), row.end(), [](const Term& term) { return term.stage == 0; });
  };
  return exact(b) && exact(embedded_b) && std::all_of(a.begin(), a.end(), exact);
}

Table::PhiCoefficients Table::squaresDefect() const {
  PhiCoefficients defect{};
  defect[3] = -1;
  for (const Term& term : b) {
    defect[static_cast<std::size_t>(term.index)] +=
        term.coefficient * std::pow(c[term.stage], 2) / 2;
  }
  constexpr double kRounding = 1e-11;  // Of sums of coefficients, which can be in the thousands.
  for (double& entry : defect) {
    if (std::abs(entry) < kRounding) entry = 0;
  }
  return defect;
}

bool Table::integratesSquares() const { return squaresDefect() == PhiCoefficients{}; }

int Table::maxCorrectionOrder() const {
  return integratesSquares() && hasExactRowSums() ? kMaxCorrectionOrder : 3;
}

}  // namespace exprb
