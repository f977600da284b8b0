// The models that are not of the form of ReactionDiffusion.
#pragma once

#include <memory>

#include "benchmark/wide/kinetics.hpp"
#include "benchmark/wide/reaction_diffusion.hpp"

namespace exprb::bench {

// Random reversible reactions A + B <-> C + D in detailed balance, with rates from 1e-2 to 1e6.
std::unique_ptr<Model> reactionNetwork(Index species, Index reactions, test::Draws& draws);

// u' = div((least + u^2) grad u), with the arithmetic mean of the conductivity on each face.
std::unique_ptr<Model> nonlinearDiffusion(Mesh mesh, double least, Wall wall);

// u' = -u u_x - u_xx - u_xxxx by central differences, with periodic ends.
std::unique_ptr<Model> kuramotoSivashinsky(Index nodes, double length);

// u' = L (u^3 - u - width^2 L u).
std::unique_ptr<Model> cahnHilliard(Mesh mesh, double width);

// M u' = D L u + M r(u) + the wall's inflow, for Allen and Cahn's reaction r.
std::unique_ptr<Model> galerkinAllenCahn(Mesh mesh, AllenCahn kinetics, double diffusivity,
                                         Wall wall);

}  // namespace exprb::bench
