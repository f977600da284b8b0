// clients NAME BOUND: runs one of the programs of client.hpp. It fails if the error exceeds BOUND.

#include <cstdio>
#include <functional>
#include <map>

#include "clients/plate.hpp"

namespace exprb::clients {
namespace {

double runClient(const std::string& name) {
  const std::map<std::string, std::function<double(SUNContext)>> clients = {
      {"mfem_implicit", [](SUNContext c) { return runWithOwnSolver(Form::kImplicit, 0.1, c); }},
      {"mfem_imex", [](SUNContext c) { return runWithOwnSolver(Form::kImEx, 0.1, c); }},
      {"mfem_mass", [](SUNContext c) { return runWithOwnSolver(Form::kMass, 0.1, c); }},
      {"mfem_short", [](SUNContext c) { return runWithOwnSolver(Form::kImplicit, 0.005, c); }},
      {"bout", [](SUNContext c) { return runWithBandBlocks(0, c); }},
      {"bout_short", [](SUNContext c) { return runWithBandBlocks(0.005, c); }},
      {"amrex", runStepByStep},
      {"pele_cells", [](SUNContext c) { return runChemistry(1, c); }},
      {"pele_boxes", [](SUNContext c) { return runChemistry(256, c); }}};
  SUNContext context = nullptr;
#if SUNDIALS_VERSION_MAJOR >= 7
  check(SUNContext_Create(SUN_COMM_NULL, &context));
#else
  check(SUNContext_Create(nullptr, &context));
#endif
  const auto owner = owned(context, [](SUNContext c) { SUNContext_Free(&c); });
  return clients.at(name)(context);
}

}  // namespace
}  // namespace exprb::clients

int main(int argc, char** argv) {
  if (argc != 3) return 2;
  try {
    const double error = exprb::clients::runClient(argv[1]);
    const long calls = exprb::clients::Plate::calls;
    if (calls > 0) std::printf("Calls of f or its stiff part = %ld\n", calls);
    std::printf("Max error = %.1e\n", error);
    return error <= std::stod(argv[2]) ? 0 : 1;
  } catch (const std::exception& failure) {
    std::fprintf(stderr, "%s: %s\n", argv[1], failure.what());
    return 1;
  }
}
