#pragma once

// A layer that states an equation through the public functions needs two things beyond them: data
// for its callbacks while the user data stay the user's, and a way to warn.

#include <memory>
#include <string>

namespace exprb {

class Supplier {
 public:
  virtual ~Supplier() = default;

  // The message for a call that would change a supplied f(t, y).
  virtual const char* refusal() const = 0;
  virtual void beforeEvolve() = 0;
};

// mem takes the supplier over. The callbacks that its equation has so far, f and its Jacobian or
// the functions of t, get a Supplier* in the place of the user data.
void attachSupplier(void* mem, std::unique_ptr<Supplier> supplier);

// Goes where mem's errors go.
void warn(void* mem, const char* function, const std::string& message);

}  // namespace exprb
