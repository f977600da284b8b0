#pragma once

// Random Jacobians that are no narrow bands, or whose spectra Gershgorin's discs do not tell.
// A step of 1 suits them all.

#include "engines/matrices.hpp"

namespace exprb::test {

// Diffusion on a tree in a random numbering, with so many more edges.
SparseMatrix randomNetwork(std::size_t size, std::size_t more_edges, Dice& dice);

// -u_xxxx - u_xx - (v u)_x on a ring.
SparseMatrix kuramotoSivashinsky(Dice& dice);
// ((3 v^2 - 1) u - u_xx)_xx with closed ends.
SparseMatrix cahnHilliard(Dice& dice);
// Reactions A + B <-> C at equilibrium, with rates from 0.1 to 1e6.
SparseMatrix massActionKinetics(Dice& dice);
// A voltage that diffuses on a tree, and a slow gate at each node.
SparseMatrix excitableTree(Dice& dice);
// Fast decays and this pair of eigenvalues, in a rotated basis.
SparseMatrix withHiddenMode(std::complex<double> mode, Dice& dice);
// The same with a pair that is slow or well damped.
SparseMatrix withCoveredMode(Dice& dice);

}  // namespace exprb::test
