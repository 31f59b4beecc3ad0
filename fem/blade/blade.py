"""One blade on its rotor, whatever file it came from."""

from dataclasses import dataclass, field

from fem.blade.aerodynamics import AeroNodes
from fem.blade.axis import ReferenceAxis
from fem.blade.damping import Damping
from fem.blade.layup import Layup
from fem.blade.properties import SectionTable
from fem.blade.rotor import Control, Rotor
from fem.blade.shape import OuterShape


@dataclass(frozen=True)
class PointMass:
    """A mass on the reference axis, such as a joint or a tip brake."""

    span: float
    mass: float


@dataclass(frozen=True)
class Blade:
    """A part is None where the source does not give it. `table` is the source's own table."""

    name: str
    axis: ReferenceAxis
    rotor: Rotor = field(default_factory=Rotor)
    table: SectionTable | None = None
    shape: OuterShape | None = None
    layup: Layup | None = None
    aero: AeroNodes | None = None
    control: Control | None = None
    damping: Damping = field(default_factory=Damping)
    point_masses: tuple[PointMass, ...] = ()
