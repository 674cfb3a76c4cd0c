// Makes the "recorded" data of the examples of inversion. It shares no code with LSweeps, and no method: it
// steps u_tt / c^2 - laplace(u) = wavelet(t) delta(x - source) through time, by finite differences of order 8
// in space and 2 in time, with a convolutional PML (Pasalic and McGarry, 2010).
//
// One run is one shot. examples/python/recording.py writes its input, and reads its output:
//   input   int32: nodes along x, y and z; PML nodes at the lower and upper end of each; steps; steps per
//           sample; receivers; the source's node; each receiver's node.
//           float32: (c dt / h)^2 at each node, with x fastest; the wavelet times h^(2 - dimension).
//   output  float32: [sample][receiver].
// A lower end without a PML is a free surface along z, and a plane of symmetry along y.

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <cstdio>
#include <stdexcept>
#include <vector>

#ifdef __SSE__
#include <xmmintrin.h>
#endif

namespace
{
constexpr int reach = 4;
constexpr std::array<float, reach + 1> first{0, 4.F / 5, -1.F / 5, 4.F / 105, -1.F / 280};
constexpr std::array<float, reach + 1> second{-205.F / 72, 8.F / 5, -1.F / 5, 8.F / 315, -1.F / 560};
/// Minus the logarithm of the PML's reflection coefficient at normal incidence.
constexpr float pml_strength = 14;
/// The PML's frequency shift, in radians per step. It keeps static fields from growing.
constexpr float pml_shift = 2e-3;

using Index = std::ptrdiff_t;
using Triple = std::array<int, 3>;
using Samples = std::vector<float>;

template <typename Number>
std::vector<Number> read(std::size_t count)
{
  std::vector<Number> values(count);
  if (std::fread(values.data(), sizeof(Number), count, stdin) != count)
    throw std::runtime_error("the input is cut short");
  return values;
}

inline float slope(const float *u, Index stride)
{
  return first[1] * (u[stride] - u[-stride]) + first[2] * (u[2 * stride] - u[-2 * stride]) +
         first[3] * (u[3 * stride] - u[-3 * stride]) + first[4] * (u[4 * stride] - u[-4 * stride]);
}

inline float curvature(const float *u, Index stride)
{
  return second[0] * u[0] + second[1] * (u[stride] + u[-stride]) +
         second[2] * (u[2 * stride] + u[-2 * stride]) + second[3] * (u[3 * stride] + u[-3 * stride]) +
         second[4] * (u[4 * stride] + u[-4 * stride]);
}

class Stepper
{
public:
  Stepper(const Triple &nodes, const std::array<Triple, 2> &pml, const Samples &squared_courant)
      : nodes(nodes),
        pml(pml), halo{reach, nodes[1] > 1 ? reach : 0, reach}, strides{1, nodes[0] + 2 * reach,
                                                                        Index(nodes[0] + 2 * reach) *
                                                                            (nodes[1] + 2 * halo[1])},
        now(strides[2] * (nodes[2] + 2 * reach)), other(now), courant(now)
  {
    for (std::size_t node = 0; node < squared_courant.size(); ++node)
      courant[place(Index(node))] = squared_courant[node];
    const float fastest = std::sqrt(*std::max_element(courant.begin(), courant.end()));
    for (int axis = 0; axis < 3; ++axis)
    {
      psi[axis] = zeta[axis] = keep[axis] = take[axis] = now;
      for_strips(axis, 0,
                 [&](Index begin, Index end)
                 {
                   for (Index i = begin; i < end; ++i)
                   {
                     const Index along = i / strides[axis] % (nodes[axis] + 2 * halo[axis]) - halo[axis];
                     const bool is_lower = along < pml[0][axis];
                     const auto width = float(pml[is_lower ? 0 : 1][axis]);
                     const float depth = 1 - float(is_lower ? along : nodes[axis] - 1 - along) / width;
                     const float damping = 1.5F * pml_strength * fastest / width * depth * depth;
                     keep[axis][i] = std::exp(-damping - pml_shift);
                     take[axis][i] = damping / (damping + pml_shift) * (keep[axis][i] - 1);
                   }
                 });
    }
  }

  float at(Index node) const { return now[place(node)]; }

  void step(Index source, float load)
  {
    for_rows({}, nodes, [&](Index begin, Index end) { advance(begin, end); });
    for (int axis = 0; axis < 3; ++axis)
    {
      for_strips(axis, 0, [&](Index begin, Index end) { remember_slope(axis, begin, end); });
      for_strips(axis, reach, [&](Index begin, Index end) { absorb(axis, begin, end); });
    }
    other[place(source)] += courant[place(source)] * load;
    now.swap(other);
    mirror(1, 1);
    mirror(2, -1);
  }

private:
  Index place(Index node) const
  {
    return node % nodes[0] + halo[0] + strides[1] * (node / nodes[0] % nodes[1] + halo[1]) +
           strides[2] * (node / nodes[0] / nodes[1] + halo[2]);
  }

  template <typename Work>
  void for_rows(const Triple &lower, const Triple &upper, const Work &work) const
  {
    for (int z = lower[2]; z < upper[2]; ++z)
      for (int y = lower[1]; y < upper[1]; ++y)
      {
        const Index row = halo[0] + strides[1] * (y + halo[1]) + strides[2] * (z + halo[2]);
        work(row + lower[0], row + upper[0]);
      }
  }

  /// Visits the rows of the PML at both ends of an axis, and of `fringe` more nodes within.
  template <typename Work>
  void for_strips(int axis, int fringe, const Work &work) const
  {
    Triple lower{};
    Triple upper = nodes;
    upper[axis] = pml[0][axis] + fringe;
    lower[axis] = nodes[axis] - pml[1][axis] - fringe;
    if (pml[0][axis] > 0)
      for_rows({}, upper, work);
    if (pml[1][axis] > 0)
      for_rows(lower, nodes, work);
  }

  /// Overwrites the last step's field, in `other`, with the next one's.
  void advance(Index begin, Index end)
  {
    const float *u = now.data();
    const float *factor = courant.data();
    float *next = other.data();
    const Index across = strides[1];
    const Index down = strides[2];
#pragma omp simd
    for (Index i = begin; i < end; ++i)
      next[i] = 2 * u[i] - next[i] + factor[i] * (curvature(u + i, 1) + curvature(u + i, down));
    if (nodes[1] == 1)
      return;
#pragma omp simd
    for (Index i = begin; i < end; ++i)
      next[i] += factor[i] * curvature(u + i, across);
  }

  void remember_slope(int axis, Index begin, Index end)
  {
    const Index stride = strides[axis];
#pragma omp simd
    for (Index i = begin; i < end; ++i)
      psi[axis][i] = keep[axis][i] * psi[axis][i] + take[axis][i] * slope(&now[i], stride);
  }

  void absorb(int axis, Index begin, Index end)
  {
    const Index stride = strides[axis];
#pragma omp simd
    for (Index i = begin; i < end; ++i)
    {
      const float extra = slope(&psi[axis][i], stride);
      zeta[axis][i] = keep[axis][i] * zeta[axis][i] + take[axis][i] * (curvature(&now[i], stride) + extra);
      other[i] += courant[i] * (extra + zeta[axis][i]);
    }
  }

  /// Continues the field beyond the first nodes of an axis as an even or an odd function.
  void mirror(int axis, float sign)
  {
    if (pml[0][axis] > 0 || nodes[axis] == 1)
      return;
    Triple upper = nodes;
    upper[axis] = 1;
    for_rows({}, upper,
             [&](Index begin, Index end)
             {
               for (int k = 1; k <= reach; ++k)
                 for (Index i = begin; i < end; ++i)
                   now[i - k * strides[axis]] = sign * now[i + k * strides[axis]];
             });
  }

  Triple nodes;
  std::array<Triple, 2> pml;
  Triple halo;
  std::array<Index, 3> strides;
  Samples now, other, courant;
  std::array<Samples, 3> psi, zeta, keep, take;
};
} // namespace

int main()
{
#ifdef __SSE__
  // The denormal numbers ahead of the wavefront would take most of the time.
  _MM_SET_FLUSH_ZERO_MODE(_MM_FLUSH_ZERO_ON);
#endif
  const auto triple = []
  {
    const std::vector<std::int32_t> values = read<std::int32_t>(3);
    return Triple{values[0], values[1], values[2]};
  };
  const Triple nodes = triple();
  const std::array<Triple, 2> pml{triple(), triple()};
  const auto [steps, steps_per_sample, receiver_count] = triple();
  const Index source = read<std::int32_t>(1)[0];
  const std::vector<std::int32_t> receivers = read<std::int32_t>(receiver_count);
  Stepper stepper(nodes, pml, read<float>(std::size_t(nodes[0]) * nodes[1] * nodes[2]));
  const Samples wavelet = read<float>(steps);

  Samples traces;
  for (int step = 0; step < steps; ++step)
  {
    if (step % steps_per_sample == 0)
      for (const Index receiver : receivers)
        traces.push_back(stepper.at(receiver));
    stepper.step(source, wavelet[step]);
  }
  return std::fwrite(traces.data(), sizeof(float), traces.size(), stdout) == traces.size() ? 0 : 1;
}
