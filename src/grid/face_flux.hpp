#pragma once

#include <vector>

#include "grid/local_terms.hpp"

namespace exprb {

// The user's flux function on the faces between cells. What leaves one cell enters the other, in f
// and in its Jacobian alike.
class FaceFlux {
 public:
  // terms must outlive it.
  explicit FaceFlux(const LocalTerms& terms);

  // out -= div F.
  void addDivergence(const double* u, double* out);

  // Calls add(row, column, value) for the derivative of that, at the u of its last call. It takes
  // two more calls at each face for each species.
  template <typename Add>
  void addJacobian(const double* u, const double* increments, const Add& add);

 private:
  void evaluate(const Box::InnerFace& face, const double* below, const double* above,
                double* flux) const {
    terms_.flux(face.axis, face.position, below, above, face.distance[0] + face.distance[1], flux);
  }

  // Calls add(unknown, rate) with what a flux of species i adds to du/dt in the face's two cells.
  template <typename Add>
  void distribute(const Box::InnerFace& face, std::size_t i, double flux, const Add& add) const {
    for (std::size_t cell = 0; cell < 2; ++cell) {
      const std::size_t unknown = face.node[cell] * species_ + i;
      add(unknown, (cell == 0 ? -flux : flux) * face.area_per_volume[cell] *
                       terms_.problem.perCapacity(unknown));
    }
  }

  const LocalTerms& terms_;
  std::size_t species_;
  std::vector<Box::InnerFace> faces_;
  std::vector<double> fluxes_;  // For each face and species.
  std::vector<char> depends_;   // By rows: whether flux i has depended on species j at any face.
  LocalDifferences differences_;
};

template <typename Add>
void FaceFlux::addJacobian(const double* u, const double* increments, const Add& add) {
  const double* flux = fluxes_.data();
  for (const Box::InnerFace& face : faces_) {
    for (std::size_t cell = 0; cell < 2; ++cell) {
      const std::size_t first = face.node[cell] * species_;
      const double* other = u + face.node[1 - cell] * species_;
      const auto moved_flux = [&](const double* moved, double* out) {
        evaluate(face, cell == 0 ? moved : other, cell == 0 ? other : moved, out);
      };
      const auto take = [&](std::size_t i, std::size_t j, double slope) {
        char& depends = depends_[i * species_ + j];
        if (slope != 0) depends = 1;
        if (depends == 0) return;
        distribute(face, i, slope,
                   [&](std::size_t row, double rate) { add(row, first + j, rate); });
      };
      differences_.differentiate(moved_flux, u + first, flux, increments + first, take);
    }
    flux += species_;
  }
}

}  // namespace exprb
