#include "parallel/device_vector.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <numeric>

#include "support/objects.hpp"

namespace exprb::test {
namespace {

struct Content {
  Device* device;
  Values entries;
};

Device& deviceOf(N_Vector x) { return *static_cast<Content*>(x->content)->device; }

N_Vector withContent(N_Vector x, Device& device, std::size_t length) {
  x->content = new Content{&device, Values(length, NAN)};
  device.most_vectors = std::max(device.most_vectors, ++device.live_vectors);
  return x;
}

// z = formula(x...), entry by entry.
template <typename Formula, typename... Inputs>
void map(N_Vector z, Formula formula, Inputs... x) {
  deviceOf(z).launch(1 + sizeof...(x));
  Values& out = deviceEntries(z);
  for (std::size_t i = 0; i < out.size(); ++i) out[i] = formula(deviceEntries(x)[i]...);
}

const Values& reduce(N_Vector x, long vectors) {
  deviceOf(x).launch(vectors);
  ++deviceOf(x).reductions;
  return deviceEntries(x);
}

double dot(N_Vector x, N_Vector y) {
  const Values& u = deviceEntries(x);
  return std::inner_product(u.begin(), u.end(), deviceEntries(y).begin(), 0.0);
}

double rootMeanSquare(N_Vector x, N_Vector weights) {
  const Values& u = deviceEntries(x);
  const double squares =
      std::inner_product(u.begin(), u.end(), deviceEntries(weights).begin(), 0.0, std::plus(),
                         [](double entry, double w) { return entry * w * entry * w; });
  return std::sqrt(squares / static_cast<double>(u.size()));
}

void setUtilities(_generic_N_Vector_Ops& ops) {
  ops.nvgetvectorid = [](N_Vector) { return SUNDIALS_NVEC_CUDA; };
  ops.nvgetlength = [](N_Vector x) { return static_cast<sunindextype>(deviceEntries(x).size()); };
  ops.nvclone = [](N_Vector x) {
    N_Vector clone = N_VNewEmpty(x->sunctx);
    N_VCopyOps(x, clone);
    return withContent(clone, deviceOf(x), deviceEntries(x).size());
  };
  ops.nvdestroy = [](N_Vector x) {
    --deviceOf(x).live_vectors;
    delete static_cast<Content*>(x->content);
    N_VFreeEmpty(x);
  };
  ops.nvgetarraypointer = [](N_Vector x) -> double* {
    ++deviceOf(x).host_accesses;
    return nullptr;
  };
}

void setMaps(_generic_N_Vector_Ops& ops) {
  ops.nvlinearsum = [](double a, N_Vector x, double b, N_Vector y, N_Vector z) {
    const auto sum = [=](double u, double v) { return a * u + b * v; };
    map(z, sum, x, y);
  };
  ops.nvconst = [](double c, N_Vector z) { map(z, [=] { return c; }); };
  ops.nvprod = [](N_Vector x, N_Vector y, N_Vector z) { map(z, std::multiplies(), x, y); };
  ops.nvdiv = [](N_Vector x, N_Vector y, N_Vector z) { map(z, std::divides(), x, y); };
  ops.nvscale = [](double c, N_Vector x, N_Vector z) {
    const auto scaled = [=](double u) { return c * u; };
    map(z, scaled, x);
  };
  ops.nvabs = [](N_Vector x, N_Vector z) {
    const auto magnitude = [](double u) { return std::abs(u); };
    map(z, magnitude, x);
  };
  ops.nvinv = [](N_Vector x, N_Vector z) {
    const auto inverse = [](double u) { return 1 / u; };
    map(z, inverse, x);
  };
  ops.nvaddconst = [](N_Vector x, double b, N_Vector z) {
    const auto shifted = [=](double u) { return u + b; };
    map(z, shifted, x);
  };
}

void setReductions(_generic_N_Vector_Ops& ops) {
  ops.nvdotprod = [](N_Vector x, N_Vector y) {
    reduce(x, 2);
    return dot(x, y);
  };
  ops.nvwrmsnorm = [](N_Vector x, N_Vector weights) {
    reduce(x, 2);
    return rootMeanSquare(x, weights);
  };
  ops.nvmaxnorm = [](N_Vector x) {
    double largest = 0;
    for (const double entry : reduce(x, 1)) largest = std::max(largest, std::abs(entry));
    return largest;
  };
  ops.nvl1norm = [](N_Vector x) {
    double sum = 0;
    for (const double entry : reduce(x, 1)) sum += std::abs(entry);
    return sum;
  };
  ops.nvmin = [](N_Vector x) {
    const Values& u = reduce(x, 1);
    return *std::min_element(u.begin(), u.end());
  };
}

void setFusedOperations(_generic_N_Vector_Ops& ops) {
  ops.nvlinearcombination = [](int count, double* c, N_Vector* x, N_Vector z) {
    deviceOf(z).launch(count + 1);
    Values sum(deviceEntries(z).size());
    for (int k = 0; k < count; ++k) {
      const Values& term = deviceEntries(x[k]);
      for (std::size_t i = 0; i < sum.size(); ++i) sum[i] += c[k] * term[i];
    }
    deviceEntries(z) = sum;
    return 0;
  };
  ops.nvscaleaddmulti = [](int count, double* c, N_Vector x, N_Vector* y, N_Vector* z) {
    deviceOf(x).launch(2 * count + 1);
    for (int k = 0; k < count; ++k) {
      std::transform(deviceEntries(x).begin(), deviceEntries(x).end(), deviceEntries(y[k]).begin(),
                     deviceEntries(z[k]).begin(), [&](double u, double v) { return c[k] * u + v; });
    }
    return 0;
  };
  ops.nvdotprodmulti = [](int count, N_Vector x, N_Vector* y, double* dots) {
    reduce(x, count + 1);
    for (int k = 0; k < count; ++k) dots[k] = dot(x, y[k]);
    return 0;
  };
  ops.nvwrmsnormvectorarray = [](int count, N_Vector* x, N_Vector* weights, double* norms) {
    reduce(x[0], 2 * count);
    for (int k = 0; k < count; ++k) norms[k] = rootMeanSquare(x[k], weights[k]);
    return 0;
  };
}

}  // namespace

N_Vector newDeviceVector(Device& device, std::size_t length, bool fused_operations) {
  N_Vector x = N_VNewEmpty(context());
  setUtilities(*x->ops);
  setMaps(*x->ops);
  setReductions(*x->ops);
  if (fused_operations) setFusedOperations(*x->ops);
  return withContent(x, device, length);
}

std::vector<double>& deviceEntries(N_Vector x) {
  return static_cast<Content*>(x->content)->entries;
}

}  // namespace exprb::test
