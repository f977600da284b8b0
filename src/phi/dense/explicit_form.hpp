#pragma once

#include <cstddef>
#include <vector>

namespace exprb {

// M x' = L x + w, with the matrices stored by rows.
struct DensePencil {
  std::size_t size = 0;
  std::vector<double> l;
  std::vector<double> mass;  // Empty: the identity.
  bool singular_mass = false;
  std::vector<double>
      weights;  // Of the error. They make the choice of pivots independent of units.
};

// The same equation as
//
//   x = u + S w,   u' = A u + Q w,   with A = P L,  Q = P + A S  and  P M - S L = 1.
//
// If M has an inverse, that is P, and S = 0. Otherwise S w is the part of x that the algebraic
// equations give at once, and M S = 0. Gauss-Jordan elimination finds P and S together: a row of M
// that the others cancel shows an algebraic equation, whose derivative then takes its place.
template <typename Real>
class ExplicitForm {
 public:
  // False if M is singular, but not declared so. Fails if the algebraic equations do not have
  // index 1.
  bool assign(const DensePencil& pencil);

  // By columns.
  const Real* a() const { return a_.data(); }
  // By rows. Q is empty if it is the identity, and S if it is zero.
  const std::vector<Real>& q() const { return q_; }
  const std::vector<Real>& s() const { return s_; }

 private:
  // Row i of the elimination has three parts: P_i M - S_i L, P_i and S_i.
  enum Part { kLeft, kOfP, kOfS, kParts };
  Real* row(std::size_t i, Part part = kLeft) { return &rows_[(i * kParts + part) * size_]; }

  bool eliminate(const DensePencil& pencil);
  bool findPivot(const DensePencil& pencil, std::size_t i);
  void differentiate(const DensePencil& pencil, std::size_t i);

  std::size_t size_ = 0;
  std::vector<Real> rows_;
  std::vector<std::size_t> row_of_unknown_;  // size_ until it has a pivot.
  std::vector<std::size_t> algebraic_rows_;
  std::vector<double> cancelled_;
  std::vector<Real> a_;
  std::vector<Real> q_;
  std::vector<Real> s_;
};

}  // namespace exprb
