#include "engines/trial.hpp"

#include <algorithm>
#include <cmath>
#include <deque>

namespace exprb::test {
namespace {

// Low, so that an engine has to find out for itself what it cannot reach.
Workload workloadOf(const Question& question) { return {question.step, 3, 6}; }

}  // namespace

Trial::Trial(const SparseMatrix& l, std::optional<SparseMatrix> mass)
    : weights_(Values(l.rows(), 1.0)),
      space_(weights_),
      mass_entries_(std::move(mass)),
      solver_(space_, no_solver_, *this, counters_.shifted) {
  if (mass_entries_) mass_.emplace(space_, *mass_entries_, counters_);
  point_.weights = weights_;
  system_.l = this;
  system_.mass = mass_ ? &*mass_ : nullptr;
  system_.solver = &solver_;
  system_.weights = weights_;
  setMatrix(l);
}

void Trial::setMatrix(const SparseMatrix& l) {
  matrix_.assign(l);
  nextStep();
  ++system_.version;
  ++system_.attempt;
}

void Trial::setWeights(const Values& weights) {
  std::copy(weights.begin(), weights.end(), dataOf(weights_));
  ++system_.version;
  ++system_.attempt;
}

void Trial::apply(N_Vector x, N_Vector out) {
  ++counters_.jacobian_products;
  matrix_.multiply(dataOf(x), dataOf(out), 1);
}

template <typename Solve>
Answer Trial::answer(const Question& question, Solve solve) {
  std::deque<TestVector> vectors;
  std::vector<N_Vector> forcing;
  for (const Values& term : question.forcing) {
    forcing.push_back(term.empty() ? nullptr : N_Vector{vectors.emplace_back(term)});
  }
  std::vector<PhiOutput> outputs;
  for (const double theta : question.thetas) {
    outputs.push_back(
        {theta, question.tolerance, vectors.emplace_back(Values(space_.size(), NAN))});
  }
  Answer result;
  if (!solve(PhiRequest{question.step, forcing, outputs, kInfinity, question.for_output}))
    return result;
  for (const PhiOutput& output : outputs) result.push_back(valuesOf(output.x));
  return result;
}

Answer Trial::ask(PhiEngine& engine, const Question& question) {
  return answer(question, [&](const PhiRequest& request) {
    return engine.refusal() == nullptr &&
           engine.predictCost(workloadOf(question), kInfinity) < kInfinity && engine.solve(request);
  });
}

Answer Trial::ask(std::optional<EngineKind> kind, const Question& question) {
  const std::size_t slot = kind ? indexOf(*kind) : kEngineNames.size();
  std::optional<EngineSelector>& selector = selectors_[slot];
  settings_[slot].forced = kind;
  if (!selector) selector.emplace(space_, system_, settings_[slot], counters_);
  return answer(question, [&](const PhiRequest& request) {
    try {
      selector->choose(workloadOf(question), true);
      selector->solve(request);
      return true;
    } catch (const Failure& failure) {
      complaint_ = failure.what();
      return false;
    }
  });
}

Question Trial::randomQuestion(Dice& dice, double digits, double step) {
  const std::size_t n = space_.size();
  Question question;
  question.step = step;
  question.forcing.resize(1 + dice.below(8));
  const double decay = dice.between(0.1, 1);
  for (std::size_t m = 0; m < question.forcing.size(); ++m) {
    const std::size_t shape = dice.below(m + 1 < question.forcing.size() ? 4 : 3);
    if (shape == 3) continue;
    const double size = std::pow(decay, m) * dice.between(-1, 1);
    Values& term = question.forcing[m];
    for (std::size_t i = 0; i < n; ++i) {
      const double smooth = std::cos(static_cast<double>(m * i) / static_cast<double>(n));
      term.push_back(size * (shape == 0 ? dice.between(-1, 1) : smooth));
    }
    if (shape == 1) term[0] += size * matrix_.diagonal()[0];
  }
  const std::array<std::vector<double>, 4> thetas = {
      {{1}, {0.25, 0.5, 0.75, 1}, {dice.between(0.25, 1)}, {1e-7, dice.between(0.001, 0.25), 0.9}}};
  question.thetas = thetas[dice.below(thetas.size())];
  question.tolerance = normOf(ask(EngineKind::kDense, question).at(question.thetas.size() - 1)) *
                       std::pow(10.0, -digits);
  return question;
}

double Trial::normOf(const Values& x) const {
  double sum = 0;
  for (std::size_t i = 0; i < x.size(); ++i) sum += std::pow(x[i] * dataOf(weights_)[i], 2);
  return std::sqrt(sum / static_cast<double>(x.size()));
}

double Trial::miss(const Question& question, const Answer& answer, const Answer& exact) {
  double worst = 0;
  for (std::size_t o = 0; o < exact.size(); ++o) {
    Values error = answer.at(o);
    for (std::size_t i = 0; i < error.size(); ++i) error[i] -= exact[o][i];
    const double rounding = 256 * kEpsilon * normOf(exact[o]);
    const double ratio = normOf(error) / (question.tolerance + rounding);
    worst = std::isnan(ratio) ? kInfinity : std::max(worst, ratio);
  }
  return worst;
}

}  // namespace exprb::test
