// Compares the solution that an ARKODE example printed with the one in its shipped output.
//
// Usage: compare_solutions <expected file> <actual file> <rtol> <atol> <allowed> <mode> <column>
//
// Two numbers agree if, beyond the rounding of the last printed digit, they differ by at most
// allowed (rtol |expected| + atol). Columns count from 0, and the mode says which are compared:
//   all     those from this column on
//   last    the last entry of this column
//   errors  those from this column on, which are errors, with zero
//   error   this column alone, in any number of rows, with zero

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <fstream>
#include <sstream>
#include <string>
#include <vector>

namespace {

struct PrintedNumber {
  double value;
  double last_digit;  // Its place value; 0 for an integer.
  int line;
};
using Row = std::vector<PrintedNumber>;

double placeOfLastDigit(const std::string& word) {
  const std::size_t point = word.find('.');
  if (point == std::string::npos) return 0;
  const std::size_t end = std::min(word.find_first_of("eE"), word.size());
  const double exponent = end < word.size() ? std::stod(word.substr(end + 1)) : 0;
  return std::pow(10.0, exponent - static_cast<double>(end - point - 1));
}

// A row of the solution is a line of numbers alone, or one with a label that the examples give it.
Row rowOf(std::string text, int line) {
  for (const std::string label : {"c1, c2 =", "rootsfound[] =", "L(p,q)-L0 =", "Error:"}) {
    const std::size_t at = text.find(label);
    if (at != std::string::npos) text.erase(0, at + label.size());
  }
  Row row;
  std::istringstream words(text);
  for (std::string word; words >> word;) {
    char* end = nullptr;
    const double value = std::strtod(word.c_str(), &end);
    if (*end != '\0') return {};
    row.push_back({value, placeOfLastDigit(word), line});
  }
  return row;
}

Row solutionIn(const char* path, const std::string& mode, std::size_t column) {
  Row all;
  std::ifstream file(path);
  int line = 0;
  for (std::string text; std::getline(file, text);) {
    const Row row = rowOf(text, ++line);
    if (row.size() <= column) continue;
    if (mode == "last") {
      all = {row[column]};
    } else if (mode == "error") {
      all.push_back(row[column]);
    } else {
      all.insert(all.end(), &row[column], row.data() + row.size());
    }
  }
  return all;
}

}  // namespace

int main(int argc, char** argv) {
  if (argc != 8) return 2;
  const std::string mode = argv[6];
  const Row expected = solutionIn(argv[mode == "error" ? 2 : 1], mode, std::stoul(argv[7]));
  const Row actual = solutionIn(argv[2], mode, std::stoul(argv[7]));
  if (expected.empty() || actual.size() != expected.size()) {
    std::printf("%zu numbers were printed, and %zu expected\n", actual.size(), expected.size());
    return 1;
  }
  double worst = 0;
  int failures = 0;
  for (std::size_t i = 0; i < expected.size(); ++i) {
    const PrintedNumber goal = mode == "errors" || mode == "error" ? PrintedNumber{} : expected[i];
    const double gap = std::abs(actual[i].value - goal.value) - goal.last_digit;
    const double ratio = gap / (std::stod(argv[3]) * std::abs(goal.value) + std::stod(argv[4]));
    worst = std::max(worst, ratio);
    if (!(ratio <= std::stod(argv[5])) && ++failures <= 5) {
      std::printf("line %d: %.10g, expected %.10g\n", actual[i].line, actual[i].value, goal.value);
    }
  }
  std::printf("%zu numbers, %d too far, at most %.2g tolerances apart\n", expected.size(), failures,
              worst);
  return failures == 0 ? 0 : 1;
}
