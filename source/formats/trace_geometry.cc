// A writer's habit shows in a whole file, so each rule here holds for all traces or for none.

#include <lsweeps/formats/trace_geometry.h>

#include <numeric>
#include <utility>

namespace lsweeps
{
namespace
{
/// Of a distance: how far an offset may be off, as nominal ones are.
constexpr double offset_slack = .01;
/// In steps of the coordinates: how far their rounding may change a distance.
constexpr double coordinate_slack = 1.5;

/// A writer that states a depth twice may truncate it to millimetres once in single and once in double
/// precision.
bool is_same_depth(double one, double other)
{
  constexpr double truncation = 1.5e-3;
  constexpr double share_of_depth = .05;
  return std::abs(one - other) <= std::min(truncation, share_of_depth * std::abs(other));
}

/// What writers put in the field of the offset. The standard asks for the horizontal distance.
enum class OffsetKind
{
  horizontal,
  slant,
  along_x
};

class TraceGeometry
{
public:
  TraceGeometry(const TraceFile &file, std::vector<TraceHeader> headers, const GatherRequest &request)
      : file(file), traces(std::move(headers)), datum(request.datum),
        elevations_are_depths(request.elevations_are_depths), uses_offsets(request.use_offsets)
  {
  }

  std::vector<Gathers::Header> locate()
  {
    check_coordinates();
    if (file.is_su)
    {
      follow_denise();
      follow_specfem();
    }
    if (elevations_are_depths)
      turn_depths_into_elevations();
    else
      drop_repeated_source_depth();
    merge_receiver_depths();
    if (uses_offsets)
      reconcile_offsets();
    std::vector<Gathers::Header> result;
    for (const Trace &t : traces)
      result.push_back({t.record,
                        {t.source[0], t.source[1], datum + depth_of_source(t)},
                        {t.receiver[0], t.receiver[1], datum - t.receiver_elevation},
                        t.start,
                        t.code,
                        t.sample_unit,
                        t.number});
    check_positions(result);
    return result;
  }

private:
  using Trace = TraceHeader;

  template <typename Test>
  bool all(const Test &test) const
  {
    return std::all_of(traces.begin(), traces.end(), test);
  }
  template <typename Test>
  bool any(const Test &test) const
  {
    return std::any_of(traces.begin(), traces.end(), test);
  }
  template <typename Value>
  bool is_unset(Value Trace::*field) const
  {
    return all([&](const Trace &t) { return t.*field == Value{}; });
  }
  bool has_heights() const
  {
    return !(is_unset(&Trace::receiver_elevation) && is_unset(&Trace::receiver_depth) &&
             is_unset(&Trace::elevation_at_source) && is_unset(&Trace::source_depth));
  }
  static double depth_of_source(const Trace &t) { return t.source_depth - t.elevation_at_source; }

  void check_coordinates() const
  {
    if (any([](const Trace &t) { return t.is_in_angles; }))
      refuse_file(file.path(),
                  "its positions are angles on the globe, which are no distance. Project them first.");
    if (is_unset(&Trace::source) && is_unset(&Trace::receiver) && is_unset(&Trace::offset) && !has_heights())
      refuse_file(file.path(),
                  "its trace headers hold no positions of sources and receivers, and no offsets.");
    if (const double scalar = traces[0].coordinate_scalar; scalar < -1 && scalar > -10)
      file.warn("its coordinates are divided by ", -scalar, ", as the scalar ", scalar,
                " says. The standard allows only powers of ten, so its writer may have meant 1e", scalar,
                ".");
  }

  /// DENISE writes each depth twice, as y and as a positive elevation, and scales offsets like coordinates.
  void follow_denise()
  {
    if (!has_heights() || !is_unset(&Trace::elevation_at_source) ||
        !all([](const Trace &t)
             { return t.source[1] == t.source_depth && t.receiver[1] == t.receiver_elevation; }))
      return;
    if (!std::exchange(elevations_are_depths, true))
      file.warn(
          "its y coordinates repeat the sources' depths and the receivers' elevations, as DENISE writes "
          "them. Both are taken for the depths of a 2D survey, which elevations_are_depths=True confirms.");
    for (Trace &t : traces)
      t.source[1] = t.receiver[1] = 0;
    may_scale_offsets = true;
  }

  /// SPECFEM sets no record, code or scalar, and its offsets run along x. Its z points up: in 2D it stands in
  /// the place of y, and in 3D the source's stands in that of its depth.
  void follow_specfem()
  {
    if (!is_unset(&Trace::record) || !is_unset(&Trace::code) || !is_unset(&Trace::coordinate_scalar) ||
        !is_unset(&Trace::elevation_at_source) || is_unset(&Trace::offset) ||
        !offsets_are(OffsetKind::along_x))
      return;
    if (!has_heights() && !offsets_are(OffsetKind::horizontal))
    {
      file.warn("it holds no elevations, and its offsets ignore y, as SPECFEM2D writes them. So y is taken "
                "for the ",
                elevations_are_depths ? "depth" : "elevation", " in a 2D survey.");
      for (Trace &t : traces)
      {
        t.elevation_at_source = std::exchange(t.source[1], 0);
        t.receiver_elevation = std::exchange(t.receiver[1], 0);
      }
    }
    else if (!elevations_are_depths && all([](const Trace &t) { return t.source_depth < 0; }))
    {
      file.warn("its sources' depths are negative, and are taken for elevations, as SPECFEM3D writes them.");
      for (Trace &t : traces)
        t.elevation_at_source = std::exchange(t.source_depth, 0);
    }
  }

  void turn_depths_into_elevations()
  {
    const bool is_repeated =
        all([](const Trace &t)
            { return is_same_depth(std::abs(t.elevation_at_source), std::abs(t.source_depth)); });
    for (Trace &t : traces)
    {
      t.receiver_elevation = -t.receiver_elevation;
      t.elevation_at_source = is_repeated ? 0 : -t.elevation_at_source;
    }
  }

  /// By the standard a source lies its depth below the surface's elevation, but fdelmodc and others put the
  /// source's own elevation there.
  void drop_repeated_source_depth()
  {
    if (is_unset(&Trace::source_depth))
      return;
    if (all([](const Trace &t) { return is_same_depth(-t.elevation_at_source, t.source_depth); }))
    {
      file.warn(
          "each source's depth is minus the elevation at the source, as fdelmodc writes them. That is taken "
          "for one depth stated twice, and not for a source below a sunken surface.");
      for (Trace &t : traces)
        t.elevation_at_source = 0;
    }
    else if (all([](const Trace &t)
                 { return t.elevation_at_source == t.source_depth && t.receiver_elevation <= 0; }))
      file.warn(
          "each source's depth equals the elevation at the source, which puts it at the elevation 0. Its "
          "writer may have meant one depth stated twice.");
  }

  /// The elevation is that of the receiver itself, so its depth below the surface counts only where there is
  /// none.
  void merge_receiver_depths()
  {
    if (is_unset(&Trace::receiver_elevation))
      for (Trace &t : traces)
        t.receiver_elevation = -t.receiver_depth;
    else if (any([](const Trace &t)
                 { return t.receiver_depth != 0 && t.receiver_depth != -t.receiver_elevation; }))
      file.warn(
          "its receivers are put at their elevations. Their depths below the surface are not subtracted.");
  }

  static double distance(const Trace &t, OffsetKind kind)
  {
    return std::hypot(t.receiver[0] - t.source[0],
                      kind == OffsetKind::along_x ? 0 : t.receiver[1] - t.source[1],
                      kind == OffsetKind::slant ? depth_of_source(t) + t.receiver_elevation : 0);
  }

  /// Offsets are whole units, and coordinates are whole steps.
  double rounding_of(const Trace &t) const
  {
    return file.length_unit() * (1 + coordinate_slack * apply_scalar(1, t.coordinate_scalar));
  }

  /// An offset's sign tells the direction of the shooting, and so says nothing of the coordinates.
  bool offset_is(const Trace &t, OffsetKind kind) const
  {
    return std::abs(distance(t, kind) - std::abs(t.offset)) <=
           rounding_of(t) + offset_slack * std::abs(t.offset);
  }
  bool offsets_are(OffsetKind kind) const
  {
    return all([&](const Trace &t) { return offset_is(t, kind); });
  }
  bool offsets_agree() const
  {
    return offsets_are(OffsetKind::horizontal) || offsets_are(OffsetKind::slant) ||
           offsets_are(OffsetKind::along_x);
  }

  /// Returns whether the offsets agree with the coordinates once they are scaled as those are. The standard
  /// gives them no scalar.
  bool scaled_offsets_agree() const
  {
    TraceGeometry scaled = *this;
    for (Trace &t : scaled.traces)
      t.offset = apply_scalar(t.offset, t.coordinate_scalar);
    return scaled.offsets_agree();
  }

  /// Offsets stand in for coordinates that are missing, and check those that are not. A coordinate of zero
  /// may also be true, so it counts as missing only if the offsets contradict it in every reading.
  void reconcile_offsets()
  {
    const bool lacks_sources = is_unset(&Trace::source);
    const bool lacks_receivers = is_unset(&Trace::receiver);
    // Offsets within the rounding agree with anything, and a well at the origin has longer ones.
    const bool prove_nothing = lacks_sources && lacks_receivers && offsets_are(OffsetKind::horizontal);
    if (is_unset(&Trace::offset) || (offsets_agree() && !prove_nothing))
      return;
    if (!lacks_receivers && scaled_offsets_agree())
    {
      if (!may_scale_offsets)
        file.warn("its offsets fit its coordinates only if they have the same scalar, ",
                  traces[0].coordinate_scalar,
                  ", which the standard does not give them. The coordinates are used; check that scalar.");
      return;
    }
    const char *way_out = " If the zeros are true coordinates, give use_offsets=False.";
    if (lacks_receivers)
    {
      file.warn("its headers hold offsets but no positions", lacks_sources ? "" : " of receivers", ", so ",
                lacks_sources ? "every source is put at x = 0, and " : "",
                "each receiver is put at its offset from the source, along x.", way_out);
      for (Trace &t : traces)
        t.receiver = {t.source[0] + t.offset, t.source[1]};
      return;
    }
    for (const int axis : {0, 1})
      if (lacks_sources && (place_sources(axis, 1) || place_sources(axis, -1)))
        return file.warn(
            "its headers hold offsets but no positions of sources, so each source is put at its ",
            "offset from the receivers, along ", axis == 0 ? "x." : "y.", way_out);
    const auto differs = [&](const Trace &t) { return !offset_is(t, OffsetKind::horizontal); };
    const Trace &first = *std::find_if(traces.begin(), traces.end(), differs);
    file.warn("the coordinates of ", std::count_if(traces.begin(), traces.end(), differs),
              " traces do not fit their offsets. In trace ", first.number + 1, " they are ",
              rounded(distance(first, OffsetKind::horizontal), 6), " m apart, but the offset is ",
              rounded(first.offset, 6), " m. The coordinates are used; ",
              lacks_sources ? "those of all sources are zero." : "check their scalar and their unit.");
  }

  /// Succeeds if the receivers lie on a line along `axis`, and all those of each record point to one place on
  /// it, with offsets that grow in this `direction`.
  bool place_sources(int axis, double direction)
  {
    const auto implied = [&](const Trace &t) { return t.receiver[axis] - direction * t.offset; };
    std::map<int, std::vector<double>> by_record;
    for (const Trace &t : traces)
      by_record[t.record].push_back(implied(t));
    std::map<int, double> means;
    for (const auto &[record, places] : by_record)
      means[record] = std::accumulate(places.begin(), places.end(), 0.) / count(places);
    const double across = traces[0].receiver[1 - axis];
    if (!all(
            [&](const Trace &t) {
              return t.receiver[1 - axis] == across &&
                     std::abs(implied(t) - means[t.record]) <= rounding_of(t);
            }))
      return false;
    for (Trace &t : traces)
    {
      t.source[axis] = means[t.record];
      t.source[1 - axis] = across;
    }
    return true;
  }

  void check_positions(const std::vector<Gathers::Header> &located) const
  {
    using Header = Gathers::Header;
    const auto is_above = [](const Header &h) { return std::min(h.source[2], h.receiver[2]) < 0; };
    const bool some_are_above = std::any_of(located.begin(), located.end(), is_above);
    const bool has_sunken_receiver =
        std::any_of(located.begin(), located.end(), [](const Header &h) { return h.receiver[2] > 0; });
    // Depths that were asked for may well be negative on a hill, but hardly all of them.
    if (some_are_above && !elevations_are_depths)
      file.warn("some positions lie above the elevation ", datum,
                ", so their depth is negative. If that is not meant, give a datum",
                has_sunken_receiver ? "." : ", or elevations_are_depths=True.");
    else if (some_are_above && !has_sunken_receiver)
      file.warn("with its elevations taken for depths, no receiver lies below the elevation ", datum,
                ". Give a datum, or leave out elevations_are_depths.");

    const auto is_same_shot = [](const Header &a, const Header &b)
    { return a.record == b.record && a.source == b.source; };
    if (std::all_of(located.begin(), located.end(),
                    [&](const Header &h) { return h.receiver == located[0].receiver; }) &&
        std::adjacent_find(located.begin(), located.end(), is_same_shot) != located.end())
      file.warn("its headers put all receivers at one point, ", point_text(located[0].receiver, 3), ".");
  }

  const TraceFile &file;
  std::vector<Trace> traces;
  double datum;
  bool elevations_are_depths;
  bool uses_offsets;
  /// Whether the writer is known to scale its offsets. Otherwise the coordinates may have a wrong scalar.
  bool may_scale_offsets = false;
};
} // namespace

std::vector<Gathers::Header> locate_traces(const TraceFile &file, std::vector<TraceHeader> traces,
                                           const GatherRequest &request)
{
  return TraceGeometry(file, std::move(traces), request).locate();
}
} // namespace lsweeps
