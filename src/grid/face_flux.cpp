#include "grid/face_flux.hpp"

namespace exprb {

FaceFlux::FaceFlux(const LocalTerms& terms)
    : terms_(terms),
      species_(terms.problem.species.size()),
      faces_(terms.problem.box.innerFaces()),
      fluxes_(faces_.size() * species_),
      depends_(species_ * species_),
      differences_(species_, species_) {}

void FaceFlux::addDivergence(const double* u, double* out) {
  double* flux = fluxes_.data();
  for (const Box::InnerFace& face : faces_) {
    evaluate(face, u + face.node[0] * species_, u + face.node[1] * species_, flux);
    for (std::size_t i = 0; i < species_; ++i) {
      distribute(face, i, *flux++, [out](std::size_t row, double rate) { out[row] += rate; });
    }
  }
}

}  // namespace exprb
