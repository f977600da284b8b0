// The families of mass-action kinetics.

#include <algorithm>
#include <memory>
#include <numeric>

#include "families/member.hpp"

namespace exprb::test {
namespace {

using Species = std::vector<std::size_t>;

// Its net rate is forward * (the reactants' product) - backward * (the products' product).
struct Reaction {
  Species reactants;
  Species products;
  double forward;
  double backward = 0;
  bool driven = false;  // Then the mechanism's drive(t) multiplies `forward`.
};

struct Mechanism {
  // Leaves out the factor at the place `without`.
  static double productOf(const Species& species, const double* y, std::size_t without = SIZE_MAX) {
    double product = 1;
    for (std::size_t k = 0; k < species.size(); ++k) product *= k == without ? 1 : y[species[k]];
    return product;
  }

  void rhs(double t, const double* y, double* out) const {
    std::fill_n(out, size, 0.0);
    const double factor = drive ? drive(t) : 1;
    for (const Reaction& r : reactions) {
      const double rate = r.forward * (r.driven ? factor : 1) * productOf(r.reactants, y) -
                          r.backward * productOf(r.products, y);
      for (const std::size_t s : r.reactants) out[s] -= rate;
      for (const std::size_t s : r.products) out[s] += rate;
    }
  }

  void jacobian(double t, const double* y, std::vector<Triplets::Entry>& entries) const {
    const double factor = drive ? drive(t) : 1;
    for (const Reaction& r : reactions) {
      const auto differentiate = [&](const Species& side, double constant) {
        for (std::size_t k = 0; k < side.size(); ++k) {
          const double slope = constant * productOf(side, y, k);
          for (const std::size_t s : r.reactants) entries.push_back({s, side[k], -slope});
          for (const std::size_t s : r.products) entries.push_back({s, side[k], slope});
        }
      };
      differentiate(r.reactants, r.forward * (r.driven ? factor : 1));
      if (r.backward > 0) differentiate(r.products, -r.backward);
    }
  }

  std::size_t size = 0;
  std::vector<Reaction> reactions;
  std::function<double(double t)> drive = nullptr;
};

System systemOf(const Mechanism& mechanism) {
  const auto shared = std::make_shared<Mechanism>(mechanism);
  return {[shared](double t, const double* y, double* out) { shared->rhs(t, y, out); },
          [shared](double t, const double* y, auto& entries) { shared->jacobian(t, y, entries); }};
}

Member reacting(const Mechanism& mechanism, Values initial, Values output_times) {
  Member member;
  member.system = systemOf(mechanism);
  member.initial = std::move(initial);
  member.output_times = std::move(output_times);
  member.preconditioner_width = static_cast<int>(mechanism.size) - 1;
  return member;
}

// exp(t Q) y for the generator Q of first-order reactions, by scaling and squaring. No sum has
// terms of both signs, and each column is kept at sum 1, so the slowest rate keeps its digits.
Values evolveChain(const Mechanism& chain, const Values& y, double t) {
  using Matrix = std::vector<long double>;
  const std::size_t n = chain.size;
  Matrix rates(n * n);
  long double total = 0;
  for (const Reaction& r : chain.reactions) {
    rates[r.products[0] * n + r.reactants[0]] += r.forward;
    rates[r.reactants[0] * n + r.products[0]] += r.backward;
    total += r.forward + r.backward;
  }
  // Over the first interval, 1 + t Q is the exponential to rounding.
  const int squarings = std::max(0, std::ilogb(total * t)) + 64;
  Matrix power(n * n);
  for (std::size_t k = 0; k < n * n; ++k) {
    power[k] = k / n == k % n ? 1 : std::ldexp(rates[k] * t, -squarings);
  }
  for (int squaring = 0; squaring < squarings; ++squaring) {
    Matrix square(n * n);
    for (std::size_t j = 0; j < n; ++j) {
      long double sum = 0;
      for (std::size_t i = 0; i < n; ++i) {
        long double entry = 0;
        for (std::size_t k = 0; k < n; ++k) entry += power[i * n + k] * power[k * n + j];
        sum += square[i * n + j] = entry < 1e-200L ? 0 : entry;
      }
      for (std::size_t i = 0; i < n; ++i) square[i * n + j] /= sum;
    }
    power = square;
  }
  Values result(n);
  for (std::size_t k = 0; k < n * n; ++k) result[k / n] += static_cast<double>(power[k]) * y[k % n];
  return result;
}

// Each nuclide decays into the next, and some into a later one as well. The last is stable.
Mechanism decayChain(Draws& draws, double slowest, double decades) {
  Mechanism chain{draws.whole(5, 18), {}};
  for (std::size_t i = 0; i + 1 < chain.size; ++i) {
    const double rate = slowest * (i == 0 ? 1 : draws.powerOfTen(0, decades));
    chain.reactions.push_back({{i}, {i + 1}, rate});
    if (i + 2 < chain.size && draws.coin()) {
      chain.reactions.push_back(
          {{i}, {draws.whole(i + 2, chain.size - 1)}, rate * draws.powerOfTen(-4, 0)});
    }
  }
  return chain;
}

// States that exchange at all rates, and a slow leak from the first into the last.
Mechanism markovGenerator(Draws& draws, double slowest, double decades) {
  Mechanism chain{draws.whole(4, 16), {}};
  for (std::size_t i = 1; i + 1 < chain.size; ++i) {
    for (std::size_t links = draws.whole(1, 2); links > 0; --links) {
      const double rate = slowest * draws.powerOfTen(decades / 3, decades);
      chain.reactions.push_back(
          {{i}, {draws.whole(0, i - 1)}, rate, rate * draws.powerOfTen(-1, 1)});
    }
  }
  chain.reactions.push_back({{0}, {chain.size - 1}, slowest});
  return chain;
}

}  // namespace

Member chainOrGenerator(Draws& draws) {
  const bool decay = draws.coin();
  const double slowest = decay ? draws.powerOfTen(-17, 0) : draws.powerOfTen(-8, 0);
  const double decades = decay ? draws.between(6, 21) : draws.between(4, 12);
  const Mechanism chain = (decay ? decayChain : markovGenerator)(draws, slowest, decades);
  Values initial(chain.size);
  initial[0] = 1;
  Member member = reacting(chain, initial, geometricTimes(draws.between(1, 5) / slowest, 30, 3));
  member.exact = [chain, initial](double t) { return evolveChain(chain, initial, t); };
  member.small_value = decay ? draws.powerOfTen(-24, -6) : 1e-3;
  member.description = std::string(decay ? "decay chain" : "Markov generator") + ", rates " +
                       scientific(std::pow(10, decades)) + " apart";
  return member;
}

// Pairs with 2 A <-> B at a huge rate, and A + B -> 3 A of the next pair. In half of the members
// the equilibria's constants move with time.
Member fastEquilibria(Draws& draws) {
  const std::size_t pairs = draws.whole(1, 4);
  const double rate = draws.powerOfTen(4, 18);
  const bool moving = draws.coin();
  Mechanism mechanism{2 * pairs + 1, {}};
  mechanism.drive = [frequency = draws.between(0.5, 3)](double t) {
    return 1 + 0.5 * std::sin(frequency * t);
  };
  Values initial(mechanism.size);
  for (std::size_t a = 0; a + 1 < mechanism.size; a += 2) {
    initial[a] = draws.between(0.3, 1);
    mechanism.reactions.push_back({{a, a}, {a + 1}, rate * draws.powerOfTen(-1, 0), rate, moving});
    mechanism.reactions.push_back({{a, a + 1}, {a + 2, a + 2, a + 2}, draws.between(0.3, 3)});
  }
  Member member = reacting(mechanism, initial, evenTimes(draws.between(3, 10), 3));
  member.small_value = 1e-4;
  member.description = (moving ? "moving, rate " : "rate ") + scientific(rate);
  constexpr double kAsGoodAsInstant = 1e12;
  for (Reaction& reaction : mechanism.reactions) {
    if (reaction.backward <= kAsGoodAsInstant) continue;
    reaction.forward *= kAsGoodAsInstant / rate;
    reaction.backward = kAsGoodAsInstant;
  }
  member.milder = systemOf(mechanism);
  return member;
}

// Ozone and the oxides of nitrogen under a sun that sets, in molecules per cm^3 and seconds.
Member dayAndNight(Draws& draws) {
  enum : std::size_t { kO, kO3, kNo, kNo2, kNo3, kCount };
  constexpr double kDay = 86400;
  const auto near = [&](double value) { return value * draws.powerOfTen(-0.3, 0.3); };
  Mechanism air{kCount,
                {{{kNo2}, {kNo, kO}, near(8e-3), 0, true},
                 {{kO3}, {kO}, near(4e-4), 0, true},
                 {{kNo3}, {kNo2, kO}, near(0.2), 0, true},
                 {{kO}, {kO3}, near(7e4)},
                 {{kNo, kO3}, {kNo2}, near(2e-14)},
                 {{kNo2, kO3}, {kNo3}, near(3e-17)},
                 {{kNo, kNo3}, {kNo2, kNo2}, near(2e-11)},
                 {{}, {kNo}, near(1e6)},
                 {{}, {kO3}, near(1e7), 0, true},
                 {{kO3}, {}, near(3e-6)},
                 {{kNo3}, {}, near(1e-3)}}};
  const bool kinked = draws.coin();
  air.drive = [kinked, phase = draws.between(0, 2 * M_PI)](double t) {
    const double height = std::sin(2 * M_PI * t / kDay + phase);
    return height <= 0 ? 0 : kinked ? height : std::exp(0.4 - 0.4 / height);
  };
  const Values initial = {0, near(1e12), near(1e10), near(5e10), 0};
  Member member = reacting(air, initial, evenTimes(draws.between(1, 2.5) * kDay, 5));
  member.units = {1e4, 1e12, 1e10, 1e11, 1e9};
  member.description = kinked ? "sunlight with kinks" : "smooth sunlight";
  return member;
}

// Robertson's reactions with other rates, or a reversible network, far beyond all of their times.
Member steadyState(Draws& draws) {
  if (draws.coin()) {
    const Mechanism robertson{3,
                              {{{0}, {1}, draws.powerOfTen(-2, -1)},
                               {{1, 1}, {1, 2}, draws.powerOfTen(6.5, 8.5)},
                               {{1, 2}, {0, 2}, draws.powerOfTen(3, 5)}}};
    Member member = reacting(robertson, {1, 0, 0}, geometricTimes(draws.powerOfTen(5, 11), 100, 5));
    member.units = {1, 1e-5, 1};
    member.small_value = 1e-6;
    member.description = "Robertson to " + scientific(member.output_times.back());
    return member;
  }
  // Free energies give the ratio of each reaction's two rates, so an equilibrium exists.
  Mechanism network{draws.whole(4, 14), {}};
  Values initial(network.size);
  Values at_rest(network.size);
  for (double& value : initial) value = draws.coin() ? draws.between(0.1, 1) : 0;
  for (double& value : at_rest) value = draws.powerOfTen(-2, 0);
  initial[0] = 1;
  for (std::size_t i = 1; i < network.size; ++i) {
    Species reactants = {draws.whole(0, i - 1)};
    if (draws.coin()) reactants.push_back(draws.whole(0, i - 1));
    const double rate = draws.powerOfTen(-2, 5);
    const double constant = at_rest[i] / Mechanism::productOf(reactants, at_rest.data());
    network.reactions.push_back({reactants, {i}, rate, rate / constant});
  }
  Member member = reacting(network, initial, geometricTimes(draws.powerOfTen(3, 9), 100, 5));
  member.description = "reversible network to " + scientific(member.output_times.back());
  return member;
}

}  // namespace exprb::test
