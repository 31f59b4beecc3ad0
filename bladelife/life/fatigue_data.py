"""Each material's strengths and S-N curves, from the turbine file and the case together."""

from dataclasses import dataclass, fields, replace

from bladelife.case import Fatigue, MaterialData, PowerLaw, SemiLog
from bladelife.notes import Notes
from fatigue import FatigueModel, Goodman, PowerLawCurve, SemiLogCurve, ShiftedGoodman
from fem.blade.materials import Material, Strength

COMPONENTS = ("11", "22", "12")

# Slope, factor on the mean, factor on the amplitude: Sandia NuMAD's example, after DNV GL.
_FIBRE_DEFAULTS = {"glass": (10.0, 1.88, 1.96), "carbon": (16.1, 1.71, 1.78)}
# No glass laminate is this stiff.
_LEAST_CARBON_MODULUS = 80e9
# A strength below this, in Pa, was probably typed in MPa.
_LEAST_PLAUSIBLE_STRENGTH = 1e4


@dataclass(frozen=True)
class ComponentData:
    """`strengths` is (tension, compression). Without a `model`, `reason` says what is missing."""

    strengths: tuple[float, float] | None
    model: FatigueModel | None = None
    reason: str = ""


def _strengths(material: Material | None, given: MaterialData) -> list[tuple[float, float] | None]:
    """For each component, its two strengths if both are known."""
    strength = Strength() if material is None else material.strength
    for each in fields(Strength):
        value = getattr(given, f"{each.name}_Pa")
        if value is not None:
            strength = replace(strength, **{each.name: value or None})
    pairs = (
        (strength.tension_11, strength.compression_11),
        (strength.tension_22, strength.compression_22),
        (strength.shear_12, strength.shear_12),
    )
    return [(first, second) if first and second else None for first, second in pairs]


def component_data(
    name: str,
    material: Material | None,
    given: MaterialData,
    options: Fatigue,
    notes: Notes,
    count: int,
) -> list[ComponentData]:
    """The rainflow method's data for the first `count` components of one material."""
    all_strengths = _strengths(material, given)[:count]
    if not given.assess:
        return [ComponentData(each, reason="switched off in the case") for each in all_strengths]
    fibre = "carbon" if material and material.modulus_11 > _LEAST_CARBON_MODULUS else "glass"
    is_composite = material is not None and not material.isotropic
    usual_slope, usual_mean, usual_amplitude = _FIBRE_DEFAULTS[fibre if is_composite else "glass"]
    known_slope = given.slope or (material.fatigue_slope if material else None)
    slope = known_slope or (usual_slope if is_composite else None)
    mean_factor = given.mean_factor or options.mean_factor or usual_mean
    amplitude_factor = given.amplitude_factor or options.amplitude_factor or usual_amplitude
    rule = {"shifted_goodman": ShiftedGoodman, "goodman": Goodman}.get(options.mean_stress)

    data, described = [], []
    for component, strengths in zip(COMPONENTS, all_strengths, strict=False):
        typed = getattr(given, f"curve_{component}")
        if strengths is None and (rule is not None or typed is None):
            data.append(ComponentData(None, reason="no strength given"))
            continue
        if typed is not None:
            curve = _curve(typed)
            described.append(f"{component} on the case's curve")
        elif strengths is not None and slope is not None:
            curve = PowerLawCurve(min(strengths), slope)
            origin = "" if known_slope else f" (assumed, as for {fibre})"
            described.append(
                f"{component} from {min(strengths) / 1e6:.4g} MPa, m {slope:g}{origin}"
            )
        else:
            data.append(ComponentData(strengths, reason="no S-N slope given"))
            continue
        mean_stress = rule(*strengths) if rule and strengths else None
        data.append(
            ComponentData(
                strengths, FatigueModel(curve, mean_stress, mean_factor, amplitude_factor)
            )
        )
    levels = [min(each.strengths) for each in data if each.strengths]
    levels += [each.model.curve.one_cycle_stress for each in data if each.model]
    if any(level < _LEAST_PLAUSIBLE_STRENGTH for level in levels):
        notes.warn(f"A strength of {name} is under 0.01 MPa. Strengths are read in Pa.")
    if described:
        notes.assume(
            f"S-N of {name}: {'; '.join(described)}. Partial factors {mean_factor:g} on the mean "
            f"and {amplitude_factor:g} on the amplitude."
        )
    return data


def _curve(typed: PowerLaw | SemiLog) -> PowerLawCurve | SemiLogCurve:
    if isinstance(typed, PowerLaw):
        return PowerLawCurve(typed.one_cycle_amplitude_Pa, typed.slope)
    return SemiLogCurve(
        typed.reference_amplitude_Pa,
        typed.reference_cycles,
        typed.amplitude_per_decade_Pa,
        typed.conditional_limit,
    )
