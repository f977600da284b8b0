#include <algorithm>
#include <array>
#include <cmath>

#include "method/table.hpp"

namespace exprb {
namespace {

// The response at theta to the polynomial in theta^2, theta^3, ... that takes the remainders of
// the stages from first on, which lie at nodes. theta^m answers with m! theta^(m+1) phi_(m+1).
Row fitRow(std::size_t first, const std::vector<double>& nodes, double theta) {
  Row row;
  for (std::size_t i = 0; i < nodes.size(); ++i) {
    std::vector<double> lagrange = {0, 0, 1 / (nodes[i] * nodes[i])};
    for (std::size_t j = 0; j < nodes.size(); ++j) {
      if (j == i) continue;
      lagrange.push_back(0);
      for (std::size_t m = lagrange.size() - 1; m > 0; --m) {
        lagrange[m] = (lagrange[m - 1] - nodes[j] * lagrange[m]) / (nodes[i] - nodes[j]);
      }
    }
    for (std::size_t m = 2; m < lagrange.size(); ++m) {
      const int index = static_cast<int>(m) + 1;
      row.push_back(
          {first + i, lagrange[m] * std::tgamma(index) * std::pow(theta, index), index, theta});
    }
  }
  return row;
}

// Two sweeps of fitting the remainder, each of which gains two orders.
Table sixthOrderTable() {
  const std::vector<double> coarse = {0.5, 1};
  const std::vector<double> fine = {0.25, 0.5, 0.75, 1};
  Table table{"exprb6", 6, 4, {0, 0.5, 1}, {{}, {}, {}}, fitRow(3, fine, 1), fitRow(1, coarse, 1)};
  for (const double theta : fine) {
    table.c.push_back(theta);
    table.a.push_back(fitRow(1, coarse, theta));
  }
  table.collocates = true;
  return table;
}

std::vector<Table> makeBuiltInTables() {
  const Row b43 = {{1, 16, 3, 1}, {1, -48, 4, 1}, {2, -2, 3, 1}, {2, 12, 4, 1}};
  const Row embedded43 = {{1, 16, 3, 1}, {2, -2, 3, 1}};
  const auto b5 = [](std::size_t half) -> Row {
    return {{half, 18, 3, 1},
            {half, -60, 4, 1},
            {half + 1, -250.0 / 81, 3, 1},
            {half + 1, 500.0 / 27, 4, 1}};
  };
  return {
      // Its estimate is the difference from exprb32; the stage is skipped at fixed steps.
      {"euler", 2, 3, {0, 1}, {{}, {}}, {}, {{1, 2, 3, 1}}},
      {"cm3", 3, 2, {0, 1}, {{}, {}}, {{1, 1.0 / 2, 1, 1}, {1, -1.0 / 3, 2, 1}}, {}},
      {"exprb32", 3, 2, {0, 1}, {{}, {}}, {{1, 2, 3, 1}}, {}},
      {"exprb42", 4, 2, {0, 0.75}, {{}, {}}, {{1, 32.0 / 9, 3, 1}}, {}},
      {"exprb42n", 4, 2, {0, 0.75}, {{}, {}}, {{1, -8.0 / 27, 1, 1}, {1, 48.0 / 27, 2, 1}}, {}},
      {"exprb43", 4, 3, {0, 0.5, 1}, {{}, {}, {{1, 1, 1, 1}}}, b43, embedded43},
      {"pexprb43", 4, 3, {0, 0.5, 1}, {{}, {}, {}}, b43, embedded43},
      {"exprb53s3",
       5,
       3,
       {0, 0.5, 0.9},
       {{}, {}, {{1, 27.0 / 25, 3, 0.5}, {1, 729.0 / 125, 3, 0.9}}},
       b5(1),
       {{1, 2, 3, 1}, {2, 150.0 / 81, 3, 1}}},
      {"exprb54s4",
       5,
       4,
       {0, 0.25, 0.5, 0.9},
       {{}, {}, {{1, 4, 3, 0.5}}, {{2, 729.0 / 125, 3, 0.9}}},
       b5(2),
       {{1, 64, 3, 1}, {1, -60, 4, 1}, {2, -8, 3, 1}, {2, -285.0 / 8, 4, 1}, {3, 125.0 / 8, 4, 1}}},
      sixthOrderTable()};
}

}  // namespace

const std::vector<Table>& builtInTables() {
  static const std::vector<Table> tables = makeBuiltInTables();
  return tables;
}

std::optional<Table> findTable(std::string_view name) {
  const std::vector<Table>& tables = builtInTables();
  const auto found = std::find_if(tables.begin(), tables.end(),
                                  [&](const Table& table) { return table.name == name; });
  return found != tables.end() ? std::optional(*found) : std::nullopt;
}

Table tableOfOrder(int order) {
  constexpr std::array<const char*, 5> kNames = {"euler", "exprb32", "pexprb43", "exprb54s4",
                                                 "exprb6"};
  return findTable(kNames.at(static_cast<std::size_t>(order - 2))).value();
}

}  // namespace exprb
