// The families of turning stiff directions, of circuits, and of events with resets.

#include <algorithm>

#include "families/member.hpp"

namespace exprb::test {
namespace {

// y' = -rate w (w . y), where w = (cos, sin)(speed t). In the frame of w it has constant
// coefficients: a' = -rate a + speed b and b' = -speed a.
Member turningWithTime(double rate, double speed, double offset) {
  Member member;
  member.initial = {offset, 1};
  member.system.rhs = [=](double t, const double* y, double* out) {
    const double c = std::cos(speed * t);
    const double s = std::sin(speed * t);
    const double pull = -rate * (c * y[0] + s * y[1]);
    out[0] = c * pull;
    out[1] = s * pull;
  };
  member.system.jacobian = [=](double t, const double*, auto& entries) {
    const double c = std::cos(speed * t);
    const double s = std::sin(speed * t);
    entries = {
        {0, 0, -rate * c * c}, {0, 1, -rate * c * s}, {1, 0, -rate * c * s}, {1, 1, -rate * s * s}};
  };
  member.exact = [=](double t) {
    const double fast = -(rate + std::sqrt(rate * rate - 4 * speed * speed)) / 2;
    const double slow = speed * speed / fast;
    const double fast_start = (-speed * offset - slow) / (fast - slow);
    const double fast_part = fast_start * std::exp(fast * t);
    const double slow_part = (1 - fast_start) * std::exp(slow * t);
    const double a = -(fast * fast_part + slow * slow_part) / speed;
    const double b = fast_part + slow_part;
    const double c = std::cos(speed * t);
    const double s = std::sin(speed * t);
    return Values{a * c - b * s, a * s + b * c};
  };
  return member;
}

// A point goes round, and is pulled onto the unit circle: r' = rate r (1 - r^2).
Member turningWithState(double rate, double speed, double offset) {
  Member member;
  member.initial = {1 + offset, 0};
  member.system.rhs = [=](double, const double* y, double* out) {
    const double pull = rate * (1 - y[0] * y[0] - y[1] * y[1]);
    out[0] = pull * y[0] - speed * y[1];
    out[1] = pull * y[1] + speed * y[0];
  };
  member.system.jacobian = [=](double, const double* y, auto& entries) {
    const double pull = rate * (1 - y[0] * y[0] - y[1] * y[1]);
    const double cross = -2 * rate * y[0] * y[1];
    entries = {{0, 0, pull - 2 * rate * y[0] * y[0]},
               {0, 1, cross - speed},
               {1, 0, cross + speed},
               {1, 1, pull - 2 * rate * y[1] * y[1]}};
  };
  member.exact = [=](double t) {
    const double r = 1 / std::sqrt(1 + (std::pow(1 + offset, -2) - 1) * std::exp(-2 * rate * t));
    return Values{r * std::cos(speed * t), r * std::sin(speed * t)};
  };
  return member;
}

// Height, speed, and a stiff sensor that follows the height.
Member bouncingBall(Draws& draws) {
  const double gravity = draws.between(1, 10);
  const double drag = draws.coin() ? draws.between(0.05, 0.5) : 0;
  const double rate = draws.coin() ? draws.powerOfTen(2, 7) : 0;
  const double restitution = draws.between(0.4, 0.9);
  Member member;
  member.initial = {1, 0, 1};
  member.system.rhs = [=](double, const double* y, double* out) {
    out[0] = y[1];
    out[1] = -gravity - drag * y[1];
    out[2] = rate * (y[0] - y[2]);
  };
  member.system.jacobian = [=](double, const double*, auto& entries) {
    entries = {{0, 1, 1}, {1, 1, -drag}, {2, 0, rate}, {2, 2, -rate}};
  };
  member.events = {draws.whole(3, 5), [](const double* y) { return y[0]; },
                   [=](double* y) {
                     y[0] = 0;
                     y[1] *= -restitution;
                   }};
  member.output_times = {100};
  member.small_value = 1e-6;
  member.description = "bouncing, sensor at rate " + scientific(rate);
  return member;
}

// A quadratic integrate-and-fire neuron: voltage, adaptation, and a fast current that a spike
// kicks.
Member firingNeuron(Draws& draws) {
  const double input = draws.between(1, 4);
  const double recovery = draws.between(0.05, 0.5);
  const double rate = draws.powerOfTen(1, 6);
  const double peak = draws.between(3, 20);
  Member member;
  member.initial = {-1, 0, 0};
  member.system.rhs = [=](double, const double* y, double* out) {
    out[0] = y[0] * y[0] + input - y[1] - 0.3 * y[2];
    out[1] = recovery * (0.2 * y[0] - y[1]);
    out[2] = rate * (y[0] - y[2]);
  };
  member.system.jacobian = [=](double, const double* y, auto& entries) {
    entries = {{0, 0, 2 * y[0]},  {0, 1, -1},   {0, 2, -0.3}, {1, 0, 0.2 * recovery},
               {1, 1, -recovery}, {2, 0, rate}, {2, 2, -rate}};
  };
  member.events = {draws.whole(3, 6), [=](const double* y) { return y[0] - peak; },
                   [jump = draws.between(0.1, 0.6)](double* y) {
                     y[0] = -1;
                     y[1] += jump;
                     y[2] += 1;
                   }};
  member.output_times = {1000};
  member.description = "firing, current at rate " + scientific(rate);
  return member;
}

}  // namespace

Member turningDirection(Draws& draws) {
  const bool with_time = draws.coin();
  const double rate = draws.powerOfTen(3, 9);
  const double speed = draws.between(0.5, 2);
  const double offset = draws.coin() ? draws.between(-0.3, 0.3) : 0;
  Member member = (with_time ? turningWithTime : turningWithState)(rate, speed, offset);
  member.output_times = evenTimes(draws.between(1.5, 4) / speed, 3);
  member.description = (with_time ? "with t, rate " : "with the state, rate ") + scientific(rate);
  return member;
}

// A sine source behind a resistor charges a ladder of diodes, each with a capacitor and a load.
Member diodeCircuit(Draws& draws) {
  constexpr double kThermalVoltage = 0.026;
  const std::size_t diodes = draws.whole(1, 4);
  const double saturation = draws.powerOfTen(-12, -7);
  const double amplitude = draws.between(2, 12);
  const double source_rate = draws.powerOfTen(3, 6);
  const double elastance = draws.powerOfTen(1, 2.5);
  const double load_rate = draws.powerOfTen(0, 2);
  const auto current = [=](const double* v) {
    return saturation * std::exp((v[0] - v[1]) / kThermalVoltage);
  };
  Member member;
  member.initial.assign(diodes + 1, 0);
  member.system.rhs = [=](double t, const double* v, double* out) {
    out[0] = source_rate * (amplitude * std::sin(2 * M_PI * t) - v[0]);
    for (std::size_t i = 0; i < diodes; ++i) {
      const double flow = elastance * (current(v + i) - saturation);
      out[i] -= flow;
      out[i + 1] = flow - load_rate * v[i + 1];
    }
  };
  member.system.jacobian = [=](double, const double* v, auto& entries) {
    entries.push_back({0, 0, -source_rate});
    for (std::size_t i = 0; i < diodes; ++i) {
      const double slope = elastance * current(v + i) / kThermalVoltage;
      entries.insert(entries.end(), {{i, i, -slope},
                                     {i, i + 1, slope},
                                     {i + 1, i, slope},
                                     {i + 1, i + 1, -slope - load_rate}});
    }
  };
  member.output_times = evenTimes(draws.between(1.1, 1.6), 5);
  member.preconditioner_width = draws.coin() ? 1 : -1;
  member.description =
      std::to_string(diodes) + " diodes, source at rate " + scientific(source_rate);
  return member;
}

Member bouncingOrFiring(Draws& draws) {
  return draws.coin() ? bouncingBall(draws) : firingNeuron(draws);
}

}  // namespace exprb::test
