#include <lsweeps/base/medium_settings.h>
#include <lsweeps/base/strings.h>
#include <lsweeps/equations/acoustic/acoustic_equation.h>
#include <lsweeps/equations/anisotropic/anisotropic_equation.h>
#include <lsweeps/equations/complex_fluid/complex_fluid_equation.h>
#include <lsweeps/equations/elastic/elastic_equation.h>

namespace lsweeps
{
const std::vector<const Equation *> &all_equations()
{
  static const AcousticEquation acoustic;
  static const AnisotropicEquation anisotropic;
  static const ElasticEquation elastic;
  static const ComplexFluidEquation complex_fluid;
  static const std::vector<const Equation *> all{&acoustic, &anisotropic, &elastic, &complex_fluid};
  return all;
}

const Equation &equation_for(const MediumSettings &medium, const std::vector<const Equation *> &equations)
{
  std::vector<std::string> stated;
  for (const auto &[name, property] : medium.further)
    if (property.is_stated())
      stated.push_back(name);
  for (const std::string &name : is_complex(medium) ? stated : std::vector<std::string>())
    require(name == subsection_of(MediumProperty::speed_phase) ||
                name == subsection_of(MediumProperty::density_phase),
            text("Medium/", name,
                 " does not go with a complex speed or density, which is for isotropic fluids."));
  for (const Equation *equation : equations)
  {
    std::vector<std::string> known;
    for (const PropertyKind &kind : equation->further_properties())
      known.push_back(kind.subsection());
    std::sort(known.begin(), known.end());
    if (std::includes(known.begin(), known.end(), stated.begin(), stated.end()))
      return *equation;
  }
  throw InputError(text("Medium: no equation has ", excerpt(join(stated, " and ")), "."));
}
} // namespace lsweeps
