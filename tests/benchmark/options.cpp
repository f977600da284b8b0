#include "benchmark/options.hpp"

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <functional>
#include <map>

#include "benchmark/peers/peers.hpp"
#include "benchmark/report/text.hpp"
#include "benchmark/wide/catalogue.hpp"

namespace exprb::bench {

const char* const kUsage = R"(usage: exprb_benchmark MODE [OPTION]...

Modes
  wide        sixteen ARKStep programs on the drop-in, against ARKODE and CVODE or IDA
  small       the same, for five systems of up to ten equations
  algebraic   the same, for seven problems with a singular mass matrix, against IDA
  work        calls of f and other counts at equal error, beside CVODE's or IDA's
              saved ones, with a Jacobian function and by differences
  race        exprb on structured grids against ARKODE and CVODE, at equal error
  peers       ARKODE and CVODE alone, to save their times
  report      rewrite the manual (--docs) from the races in the cache
  sweep       exprb's error, time and counts at each tolerance
  solve       one run of exprb, --count times, for a profiler
  engines     the automatic choice against each forced engine, at equal error
              or, if given, at equal --tolerances
  correction  euler and cm3 with and without correction, at equal error
  scaling     time and peak memory in 1D, from 1000 up to --nodes unknowns
  growth      time and memory on triangles at ten times the unknowns, beside BDF
  threads     two threads against one

What runs
  --problems A,B     wave1d front1d wave2d front2d front2d-fine fisher3d
                     brusselator advection schroedinger robertson
                     or, all together as "wide": oregonator network outputs flame
                     diffusion1d kuramoto cahn1d cable diffusion2d cahn2d patterns
                     equilibrium composite triangles graded mass
                     as "small": oregonator rober vanderpol hires bruss
                     as "algebraic": conserved amplifier akzo ions mixed electrode rows
                     or costly, whose f costs far more than a solve
  --seed N           draws the sizes, coefficients and meshes of those from "wide" on;
                     0 takes the standard values (1)
  --targets X,Y      the errors to reach (wide: 1e-3,1e-6; race: 1e-4,1e-6,1e-8)
  --tolerances X,Y   for sweep, solve, scaling and threads
  --nodes N          grid nodes along each side, in place of the standard grid
  --klu              KLU with AMD attached to all, and exprb on shift-invert

The peers. Their best settings are searched for once, and timed again in each race.
  --peers A,B        ARKODE, CVODE (IDA with a mass matrix); for wide also IMEX, LSRK
  --peer-solver S    only this one of band, klu, dense, pcgN, gmresN, bicgstabN, differences
  --search           search again
  --saved            take their saved times: for tuning, not for publishing

exprb, which otherwise runs on its defaults
  --form F           f: through f(t, y) alone; product: A0 without its matrix
  --solver S         the solver attached in a wide problem or in the form f, or none;
                     differences leaves out a wide problem's Jacobian function
  --table T  --correction P  --engine E  --threads N
  --derivatives N    offer N time derivatives of g and h (wave problems)

Other
  --docs DIR         after a race, rewrite DIR/performance.md and DIR/figures
  --cache DIR        holds references and results (default: in the build folder)
  --limit SECONDS    abandon longer runs (120)
  --repeat SECONDS   repeat shorter runs for this long (0.3; for work 0.02)
  --count N          for solve (10)
  --verbose          print every run
)";

namespace {

double numberFrom(const std::string& text) {
  char* end = nullptr;
  const double number = std::strtod(text.c_str(), &end);
  if (text.empty() || *end != '\0' || !(number >= 0 && number < 1e9)) {
    throw std::invalid_argument("takes a number from 0 to 1e9, not '" + text + "'");
  }
  return number;
}

int wholeNumberFrom(const std::string& text, int least) {
  const double number = numberFrom(text);
  if (number < least || number != std::floor(number)) {
    throw std::invalid_argument(format("takes a whole number from %d, not %g", least, number));
  }
  return static_cast<int>(number);
}

std::vector<double> descendingFrom(const std::string& text) {
  std::vector<double> numbers;
  for (const std::string& item : split(text, ',')) {
    numbers.push_back(numberFrom(item));
    if (numbers.back() == 0) throw std::invalid_argument("takes positive numbers, not 0");
  }
  std::sort(numbers.rbegin(), numbers.rend());
  return numbers;
}

std::string oneOf(const std::vector<std::string>& known, const std::string& name) {
  if (std::find(known.begin(), known.end(), name) == known.end()) {
    throw std::invalid_argument("does not know '" + name + "'");
  }
  return name;
}

std::vector<std::string> someOf(const std::vector<std::string>& known, const std::string& text) {
  std::vector<std::string> names = split(text, ',');
  for (const std::string& name : names) oneOf(known, name);
  return names;
}

std::vector<std::string> problemsFrom(const std::string& text) {
  if (!problemsOf(text).empty()) return problemsOf(text);
  std::vector<std::string> known = wideProblemNames();
  for (const std::string& name : problemNames()) known.push_back(name);
  return someOf(known, text);
}

bool applyFlag(const std::string& name, Options& options) {
  if (name == "--search") {
    options.peer_times = PeerTimes::kSearch;
  } else if (name == "--saved") {
    options.peer_times = PeerTimes::kSaved;
  } else if (name == "--verbose") {
    options.verbose = true;
  } else if (name == "--klu") {
    options.peer_solver = options.exprb.solver = "klu";
    options.exprb.engine = "shift-invert";
  } else {
    return false;
  }
  return true;
}

void applyValue(const std::string& name, const std::string& value, Options& options) {
  ExprbSettings& exprb = options.exprb;
  const std::map<std::string, std::function<void()>> setters = {
      {"--problems", [&] { options.problems = problemsFrom(value); }},
      {"--targets", [&] { options.targets = descendingFrom(value); }},
      {"--tolerances", [&] { options.tolerances = descendingFrom(value); }},
      {"--nodes", [&] { options.instance.nodes = wholeNumberFrom(value, 2); }},
      {"--seed",
       [&] { options.instance.seed = static_cast<std::uint32_t>(wholeNumberFrom(value, 0)); }},
      {"--peers",
       [&] {
         options.peers = someOf({kArkode, kCvode, kImEx, kLsrk}, value);
       }},
      {"--peer-solver", [&] { options.peer_solver = value; }},
      {"--form", [&] { exprb.form = oneOf(split("f,product", ','), value); }},
      {"--solver", [&] { exprb.solver = value; }},
      {"--table", [&] { exprb.table = value; }},
      {"--correction", [&] { exprb.correction = wholeNumberFrom(value, 0); }},
      {"--engine", [&] { exprb.engine = value; }},
      {"--threads", [&] { exprb.threads = wholeNumberFrom(value, 1); }},
      {"--derivatives", [&] { exprb.derivatives = wholeNumberFrom(value, 0); }},
      {"--docs", [&] { options.docs = value; }},
      {"--cache", [&] { options.cache = value; }},
      {"--limit", [&] { options.limit = numberFrom(value); }},
      {"--repeat", [&] { options.repeat_seconds = numberFrom(value); }},
      {"--count", [&] { options.count = wholeNumberFrom(value, 1); }}};
  const auto setter = setters.find(name);
  if (setter == setters.end()) throw std::invalid_argument("is not an option");
  if (value.empty()) throw std::invalid_argument("needs a value");
  setter->second();
}

}  // namespace

bool Options::isPublishable() const {
  return peer_times != PeerTimes::kSaved && exprb.describe().empty() && peer_solver.empty() &&
         peers == peerNames() && instance.nodes == 0 && targets.empty();
}

Options parseOptions(const std::vector<std::string>& arguments) {
  Options options;
  options.mode = arguments.at(0);
  options.cache = EXPRB_BENCHMARK_CACHE;
  options.peers = peerNames();
  if (options.mode == "work") options.repeat_seconds = 0.02;
  for (std::size_t i = 1; i < arguments.size(); ++i) {
    const std::string& name = arguments[i];
    if (applyFlag(name, options)) continue;
    try {
      applyValue(name, ++i < arguments.size() ? arguments[i] : "", options);
    } catch (const std::invalid_argument& error) {
      throw std::invalid_argument(name + " " + error.what());
    }
  }
  if (!options.docs.empty() && !options.isPublishable()) {
    throw std::invalid_argument("--docs takes only the standard race, with the peers timed in it");
  }
  return options;
}

}  // namespace exprb::bench
