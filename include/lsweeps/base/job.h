#pragma once

#include <lsweeps/base/gathers.h>
#include <lsweeps/base/settings.h>

namespace lsweeps
{
/// How the elements of an array are focused: by delays for straight paths; or from the field that a source at
/// the focus leaves on them, with its conjugate phases alone or with its amplitudes too.
enum class Steering
{
  straight,
  phase_conjugation,
  time_reversal
};

/// Whether a transducer is a source, or a receiver of the mean pressure on each of its elements, or both.
enum class TransducerRole
{
  send,
  receive,
  both
};

/// The parameters of the subsection Medium/CT, which doc/parameters.md describes.
struct CtSettings
{
  std::string file;
  std::string mapping = "k-wave";
  std::vector<double> scale = {};
  std::optional<double> exponent = {};
  bool has_shear = false;
  bool keeps_air = true;
};

/// The parameters of the subsection Survey/Transducer, which doc/parameters.md describes.
struct TransducerSettings
{
  TransducerShape shape = TransducerShape::none;
  std::vector<double> position;
  std::vector<double> direction;
  std::optional<double> diameter;
  std::optional<double> radius_of_curvature;
  Complex velocity = 1;
  double hole_diameter = 0;
  std::string file;
  std::string columns;
  std::vector<double> focus;
  std::optional<double> steering_speed;
  Steering steering = Steering::straight;
  TransducerRole role = TransducerRole::send;
};

/// The parameters of the subsection Survey, which doc/parameters.md describes. read_survey() turns them into
/// a Survey.
struct SurveySettings
{
  std::vector<double> frequencies;
  std::vector<std::vector<double>> sources;
  std::string source_file;
  bool simultaneous = false;
  std::string source_expression;
  std::vector<std::vector<double>> plane_waves;
  std::vector<std::vector<double>> receivers;
  std::string receiver_file;
  std::string source_columns;
  std::string receiver_columns;
  std::string wavelet;
  std::optional<double> duration;
  std::optional<double> time_step;
  TransducerSettings transducer = {};
  Depths depths = Depths::absolute;
  std::vector<double> force = {};
  std::vector<Component> components = {};
  std::vector<double> moment_tensor = {};
  std::vector<double> fibre_direction = {};
  std::optional<double> gauge_length = {};
};

/// Says which quantities are derived from the field and written.
struct Quantities
{
  bool levels = false;
  bool target_strength = false;
  bool focus = false;
};

/// The parameters of the subsection Output, which doc/parameters.md describes.
struct OutputSettings
{
  std::string directory;
  bool png = false;
  bool vtu = false;
  bool hdf5 = false;
  bool npy = false;
  std::optional<double> far_field_step;
  std::optional<Quantities> quantities = {};
  std::optional<double> reference_pressure = {};
  std::vector<std::vector<double>> focus_region = {};
  /// Whether Output/Fields is `auto`. A survey of many solves then gets a picture of its first solve only.
  bool chooses_fields = false;
  std::vector<Component> field_components = {};
  bool nifti = false;
  std::string focus_mask = {};

  /// Returns whether whole fields are written as data.
  bool has_fields() const { return vtu || npy || hdf5 || nifti; }
};

/// All that a parameter file says, for one of its frequencies.
struct Job
{
  Settings settings;
  SurveySettings survey;
  OutputSettings output;
  CtSettings ct = {};
};
} // namespace lsweeps
