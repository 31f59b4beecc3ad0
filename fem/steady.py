"""A beam blade on its rotor in steady wind: the operating point, and the response there."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from fem.arrays import Z_AXIS, FloatArray, cross, norm
from fem.beam.model import Beam
from fem.beam.reduction import BeamReducer
from fem.errors import ModelError
from fem.loads.schedule import OperatingPoint, regulate
from fem.loads.strips import aero_nodes
from fem.loads.wind import Environment
from fem.modal_model import ModalModel
from fem.periodic import PeriodicResponse, periodic_response

DEFAULT_MODES = 12
# Mean power needs only the first few harmonics.
_REGULATING_STEPS = 6
_NO_STATIONS = np.empty(0)


class SteadyRotor:
    """With `rigid`, the blade carries its loads without deflecting."""

    def __init__(
        self,
        beam: Beam,
        environment: Environment,
        modes: int = DEFAULT_MODES,
        rigid: bool = False,
    ) -> None:
        self.blade, self.environment, self.rigid = beam.blade, environment, rigid
        self._reducer = BeamReducer(beam, aero_nodes(beam.blade).span, modes)

    def modal_model(self, point: OperatingPoint, stations: FloatArray) -> ModalModel:
        return self._reducer.reduce(point.speed, point.pitch, stations, rigid=self.rigid)

    def response(
        self, point: OperatingPoint, stations: FloatArray, steps: int = 72
    ) -> PeriodicResponse:
        """One revolution in `steps` steps, with section loads at the spans in `stations`."""
        model = self.modal_model(point, stations)
        return periodic_response(self.blade, model, self.environment, point.wind, steps, self.rigid)

    def operating_point(self, wind: float) -> OperatingPoint:
        """Where the blade's control data settles, with the power of the deflected blade."""
        control, rotor = self.blade.control, self.blade.rotor
        if control is None:
            raise ModelError(self.blade.name, "it has no control data", "Give the speed and pitch")
        tip = (rotor.hub_radius + self.blade.axis.points[-1, 2]) * Z_AXIS
        radius = float(norm(cross(rotor.spin_axis(0.0), tip)))
        point = regulate(control, radius, wind, lambda at: self._power(self._any_model, at, True))
        if self.rigid:
            return point
        # A few degrees of pitch barely change the structure, so one model serves the search.
        model = self.modal_model(point, _NO_STATIONS)

        def power(at: OperatingPoint) -> float:
            same_speed = at.speed == model.speed
            return self._power(model if same_speed else self.modal_model(at, _NO_STATIONS), at, False)

        return regulate(control, radius, wind, power, near=point)

    @cached_property
    def _any_model(self) -> ModalModel:
        """The power of a rigid rotor needs only the geometry of a model."""
        return self._reducer.reduce(0.0, 0.0, _NO_STATIONS)

    def _power(self, model: ModalModel, point: OperatingPoint, rigid: bool) -> float:
        model = replace(model, speed=point.speed, pitch=point.pitch)
        environment = replace(self.environment, tower_shadow=False)
        return periodic_response(
            self.blade, model, environment, point.wind, _REGULATING_STEPS, rigid
        ).power
