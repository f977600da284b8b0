#include "benchmark/problems/problem.hpp"

#include <algorithm>
#include <cmath>
#include <complex>
#include <limits>
#include <stdexcept>

#include "benchmark/problems/reactions.hpp"

namespace exprb::bench {
namespace {

using Points = std::vector<Point>;
using Phase = std::complex<double>;

std::vector<double> sample(const Field& field, double t, Index size) {
  std::vector<double> values(static_cast<std::size_t>(size));
  field(t, 0, values.data());
  return values;
}

Points interiorOf(const Stencil& stencil) {
  Points points(static_cast<std::size_t>(stencil.nodeCount()));
  Index node = 0;
  for (Point& point : points) point = stencil.position(node++);
  return points;
}

// A problem whose initial and Dirichlet data both come from one function of space and time.
Problem withData(const Stencil& stencil, Reaction reaction, double end_time,
                 const std::function<Field(const Points&)>& data) {
  Problem problem;
  problem.stencil = stencil;
  problem.end_time = end_time;
  problem.reaction = reaction.value;
  problem.reaction_blocks = reaction.blocks;
  problem.initial = sample(data(interiorOf(stencil)), 0, stencil.size());
  Stencil::Boundary boundary = stencil.boundary();
  problem.boundary_data = data(boundary.points);
  problem.boundary_matrix = std::move(boundary.matrix);
  if (stencil.dimension < 3) problem.matrix = stencil.assemble();
  return problem;
}

// mean + Re(first e^{i theta} + second e^{2 i theta}) with theta = x + y + t, from tables in space.
Field harmonics(const Points& points, double mean, Phase first, Phase second) {
  std::vector<double> cosines;
  std::vector<double> sines;
  for (const Point& point : points) {
    cosines.push_back(std::cos(point[0] + point[1]));
    sines.push_back(std::sin(point[0] + point[1]));
  }
  return [=](double t, int derivative, double* out) {
    const Phase turn = std::polar(1.0, t);
    const Phase a = first * turn * std::pow(Phase(0, 1), derivative);
    const Phase b = second * turn * turn * std::pow(Phase(0, 2), derivative);
    const double constant = derivative == 0 ? mean : 0;
    for (std::size_t i = 0; i < cosines.size(); ++i) {
      const double c = cosines[i];
      const double s = sines[i];
      out[i] = constant + a.real() * c - a.imag() * s + b.real() * (c * c - s * s) -
               2 * b.imag() * c * s;
    }
  };
}

// u = cos(theta) is an eigenfunction of the discrete Laplacian, so h can make it exact in space.
Problem wave(int dimension, Index nodes) {
  const Stencil stencil{dimension, nodes};
  const auto solution = [](const Points& points) { return harmonics(points, 0, 1, 0); };
  Problem problem = withData(stencil, kSquare, 1, solution);
  const double dx = stencil.spacing();
  const double eigenvalue = -dimension * std::pow(2 * std::sin(dx / 2) / dx, 2);
  const Points interior = interiorOf(stencil);
  problem.source = harmonics(interior, -0.5, {-eigenvalue, 1}, -0.5);
  problem.derivatives = 8;
  problem.exact = sample(solution(interior), problem.end_time, stencil.size());
  return problem;
}

// (1 + exp(steepness (direction . x - 0.2 - speed t)))^-1, or its square.
struct Front {
  Point direction;
  double steepness;
  double speed;
  bool squared;

  Field operator()(const Points& points) const {
    std::vector<double> ahead;
    for (const Point& x : points) {
      const double along = direction[0] * x[0] + direction[1] * x[1] + direction[2] * x[2];
      ahead.push_back(std::exp(steepness * (along - 0.2)));
    }
    return [ahead, front = *this](double t, int, double* out) {
      const double passed = std::exp(-front.steepness * front.speed * t);
      for (const double factor : ahead) {
        const double value = 1 / (1 + factor * passed);
        *out++ = front.squared ? value * value : value;
      }
    };
  }
};

Problem front(int dimension, Index nodes) {
  const Point direction = dimension == 1 ? Point{1, 0, 0} : Point{0.8, 0.6, 0};
  return withData({dimension, nodes}, kBistable, 0.08, Front{direction, 20, 10, false});
}

// Fisher's equation, with the data of its travelling wave in closed form.
Problem fisher(int dimension, Index nodes) {
  return withData({dimension, nodes}, kLogistic, 0.04,
                  Front{{2.0 / 3, 2.0 / 3, 1.0 / 3}, 4, 20, true});
}

// Data that cost little enough to be evaluated point by point.
template <typename AtPoint>
auto pointwise(AtPoint at_point) {
  return [at_point](const Points& points) -> Field {
    return [at_point, points](double t, int, double* out) {
      for (const Point& point : points) {
        for (const double value : at_point(point, t)) *out++ = value;
      }
    };
  };
}

Problem brusselator1d(int dimension, Index nodes) {
  const auto bump = [](const Point& x, double) {
    const double height = 0.1 * std::sin(std::acos(-1.0) * x[0]);
    return std::array{kBrusselatorA + height, kBrusselatorB / kBrusselatorA + height,
                      kBrusselatorB + height};
  };
  return withData({dimension, nodes, 3, 0, 1, 0.025}, kBrusselator, 10, pointwise(bump));
}

// A Gaussian pulse that drifts along the diagonal until its centre reaches the corner.
Problem advection(int dimension, Index nodes) {
  const double diffusion = 1 / static_cast<double>(nodes + 1);  // Cell Peclet number 1.
  const auto pulse = [diffusion](const Point& x, double t) {
    const double variance = 0.01 + 2 * diffusion * t;
    const double dx = x[0] - 0.25 - t;
    const double dy = x[1] - 0.25 - t;
    return std::array{0.01 / variance * std::exp(-(dx * dx + dy * dy) / (2 * variance))};
  };
  return withData({dimension, nodes, 1, 0, 1, diffusion, 1}, {}, 0.75, pointwise(pulse));
}

// A soliton of u_t = i (u_xx + 2 |u|^2 u).
Problem schroedinger(int dimension, Index nodes) {
  const auto soliton = [](const Point& x, double t) {
    const double height = 1 / std::cosh(x[0] - 2 * t);
    return std::array{height * std::cos(x[0]), height * std::sin(x[0])};
  };
  return withData({dimension, nodes, 2, -8, 8, 1, 0, true}, kFocusing, 1, pointwise(soliton));
}

Problem robertsonKinetics(int, Index) {
  Problem problem;
  problem.end_time = 40;
  problem.stencil = {1, 1, 3, 0, 1, 0};
  problem.reaction = kRobertson.value;
  problem.reaction_blocks = kRobertson.blocks;
  problem.initial = {1, 0, 0};
  problem.matrix = problem.stencil.assemble();
  return problem;
}

struct Listing {
  const char* name;
  Problem (*make)(int dimension, Index nodes);
  int dimension;
  Index nodes;
};

constexpr std::array<Listing, 10> kCatalogue = {{{"wave1d", wave, 1, 999},
                                                 {"front1d", front, 1, 999},
                                                 {"wave2d", wave, 2, 127},
                                                 {"front2d", front, 2, 127},
                                                 {"front2d-fine", front, 2, 255},
                                                 {"fisher3d", fisher, 3, 64},
                                                 {"brusselator", brusselator1d, 1, 199},
                                                 {"advection", advection, 2, 127},
                                                 {"schroedinger", schroedinger, 1, 511},
                                                 {"robertson", robertsonKinetics, 1, 1}}};

}  // namespace

std::vector<std::string> problemNames() {
  std::vector<std::string> names;
  names.reserve(kCatalogue.size());
  for (const Listing& listing : kCatalogue) names.emplace_back(listing.name);
  return names;
}

Problem makeProblem(const std::string& name, Index nodes) {
  for (const Listing& listing : kCatalogue) {
    if (name != listing.name) continue;
    Problem problem = listing.make(listing.dimension, nodes > 0 ? nodes : listing.nodes);
    problem.name = name;
    return problem;
  }
  throw std::invalid_argument("there is no problem named " + name);
}

double errorOf(const Problem& problem, const std::vector<double>& y,
               const std::vector<double>& reference) {
  double error = 0;
  for (std::size_t i = 0; i < y.size(); ++i) {
    if (std::isnan(y[i])) return std::numeric_limits<double>::infinity();
    error = std::max(error, std::abs((y[i] - reference[i]) / (problem.isOde() ? reference[i] : 1)));
  }
  return error;
}

}  // namespace exprb::bench
