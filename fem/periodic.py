"""The periodic response to steady wind, by harmonic balance.

The loads are evaluated at evenly spaced azimuths and the modes are solved harmonic by harmonic.
There is no start-up transient to wait for and no time-step error, whatever the damping.
"""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import linear_sum_assignment

from fem.arrays import ComplexArray, FloatArray
from fem.blade.blade import Blade
from fem.loads.strips import StripLoads, strip_loads
from fem.loads.wind import Environment
from fem.modal_model import ModalModel

_MOST_ITERATIONS = 60
_REMEMBERED_STEPS = 6
# In radians, and in displacement over the blade's length.
_TOLERANCE = 1e-7
_LARGEST_STEP = 0.2
_PROBE = 2e-3


@dataclass(frozen=True)
class PeriodicResponse:
    """One revolution, with the azimuth along the first axis of every array.

    `motion` is (azimuth, node, 6), and `tip_twist` is nose up about the blade's own axis.
    `damping_ratio` is each mode's, structural plus aerodynamic, averaged over the revolution; a
    negative one means that this response is unstable.
    """

    azimuth: FloatArray
    coordinates: FloatArray
    motion: FloatArray
    tip_twist: FloatArray
    section_loads: FloatArray
    loads: StripLoads
    thrust: float
    power: float
    damping_ratio: dict[str, float]
    converged: bool


def periodic_response(
    blade: Blade,
    model: ModalModel,
    environment: Environment,
    wind: float,
    steps: int = 72,
    rigid: bool = False,
) -> PeriodicResponse:
    """The response at the model's speed and pitch. A `rigid` blade does not deflect at all."""
    balance = _Balance(blade, model, environment, wind, steps)
    amplitude = np.zeros((steps, len(model.frequency)))
    correction = np.zeros((steps, *model.shapes.shape[:2]))
    converged, damping_ratio = True, model.damping_ratio
    if not rigid:
        amplitude, correction, converged = balance.solve(amplitude, correction)
        damping_ratio = _damping_ratios(model, *balance.load_derivatives(amplitude, correction))
    loads, coordinates = balance.loads(amplitude, correction)
    blades, motion = blade.rotor.blades, balance.node_motion(amplitude) + correction
    return PeriodicResponse(
        azimuth=balance.azimuth,
        coordinates=coordinates,
        motion=motion,
        tip_twist=motion[:, -1, 3:] @ blade.axis.tangent(blade.axis.span[-1:])[0],
        section_loads=np.tensordot(coordinates, model.section_loads, axes=(1, 2)),
        loads=loads,
        thrust=blades * float(loads.thrust.mean()),
        power=blades * model.speed * float(loads.torque.mean()),
        damping_ratio=dict(zip(model.labels, damping_ratio.tolist(), strict=True)),
        converged=converged,
    )


class _Balance:
    """The unknowns are the modal amplitudes and the static correction of the nodes' motion."""

    def __init__(
        self, blade: Blade, model: ModalModel, environment: Environment, wind: float, steps: int
    ) -> None:
        self._blade, self._model, self._environment, self._wind = blade, model, environment, wind
        self.azimuth: FloatArray = 2 * np.pi * np.arange(steps) / steps
        self._rate: ComplexArray = 1j * model.speed * np.arange(steps // 2 + 1)
        self._damping = 2 * model.damping_ratio * model.frequency
        static = model.shapes / model.frequency**2
        self._left_out = model.motion - static @ model.modal_force
        self._per_radian = np.array([1 / blade.axis.length] * 3 + [1.0] * 3)
        self._mode_size = np.abs(model.shapes * self._per_radian[:, None]).max(axis=(0, 1))

    def node_motion(self, amplitude: FloatArray) -> FloatArray:
        return np.tensordot(amplitude, self._model.shapes, axes=(1, 2))

    def loads(self, amplitude: FloatArray, correction: FloatArray) -> tuple[StripLoads, FloatArray]:
        velocity = self._derivative(amplitude, 1)
        inertia = self._derivative(amplitude, 2) + self._damping * velocity
        return self._loads_at(self.azimuth, amplitude, correction, velocity, inertia)

    def solve(
        self, amplitude: FloatArray, correction: FloatArray
    ) -> tuple[FloatArray, FloatArray, bool]:
        """Newton steps with a revolution-averaged Jacobian, sped up by Anderson mixing."""
        model, rate = self._model, self._rate[:, None, None]
        tried: list[FloatArray] = []
        steps: list[FloatArray] = []
        for iteration in range(_MOST_ITERATIONS):
            if iteration == 0 or iteration % 12 == 2:
                by_amplitude, by_velocity = self.load_derivatives(amplitude, correction)
                own = np.diag(model.frequency**2) + rate * np.diag(self._damping)
                own += rate**2 * np.eye(len(model.frequency))
                receptance = np.linalg.inv(own - by_amplitude - rate * by_velocity)
                tried, steps = [], []
            _, coordinates = self.loads(amplitude, correction)
            unbalanced = coordinates @ model.modal_force.T - model.frequency**2 * amplitude
            spectrum = receptance @ np.fft.rfft(unbalanced, axis=0)[..., None]
            change = np.fft.irfft(spectrum[..., 0], len(amplitude), axis=0)
            wanted = np.tensordot(coordinates, self._left_out, axes=(1, 2))
            step = self._pack(change, wanted - correction)
            size = float(np.abs(step).max())
            if size < _TOLERANCE:
                return amplitude + change, wanted, True

            tried = [*tried[-_REMEMBERED_STEPS:], self._pack(amplitude, correction)]
            steps = [*steps[-_REMEMBERED_STEPS:], step]
            if len(steps) > 1:
                differences = np.diff(steps, axis=0)
                mix = np.linalg.lstsq(differences @ differences.T, differences @ step, rcond=1e-12)
                step = step - mix[0] @ (differences + np.diff(tried, axis=0))
            state = tried[-1] + step * min(1.0, _LARGEST_STEP / np.abs(step).max())
            amplitude = state[: amplitude.size].reshape(amplitude.shape) / self._mode_size
            correction = state[amplitude.size :].reshape(correction.shape) / self._per_radian
        return amplitude, correction, False

    def load_derivatives(
        self, amplitude: FloatArray, correction: FloatArray
    ) -> tuple[FloatArray, FloatArray]:
        """Aerodynamic stiffness and damping: modal force per amplitude, and per modal velocity."""
        model, count = self._model, len(self._mode_size)
        # The probe is wide enough to step over the kinks of tabulated polars.
        probe = _PROBE / self._mode_size
        probe = np.concatenate([probe, probe * np.minimum(model.frequency, 5 * model.speed)])
        offsets = np.vstack([np.zeros(2 * count), np.diag(probe)])
        chosen = np.repeat(np.arange(3) * len(amplitude) // 3, len(offsets))
        offsets = np.tile(offsets, (3, 1))
        _, coordinates = self._loads_at(
            self.azimuth[chosen],
            amplitude[chosen] + offsets[:, :count],
            correction[chosen],
            self._derivative(amplitude, 1)[chosen] + offsets[:, count:],
            np.zeros((len(chosen), count)),
        )
        force = (coordinates @ model.modal_force.T).reshape(3, -1, count).mean(axis=0)
        derivative = (force[1:] - force[0]).T / probe
        return derivative[:, :count], derivative[:, count:]

    def _loads_at(
        self,
        azimuth: FloatArray,
        amplitude: FloatArray,
        correction: FloatArray,
        velocity: FloatArray,
        inertia: FloatArray,
    ) -> tuple[StripLoads, FloatArray]:
        motion, node_velocity = self.node_motion(amplitude) + correction, self.node_motion(velocity)
        loads = strip_loads(
            self._blade, self._model, self._environment, self._wind, azimuth, motion, node_velocity
        )
        return loads, self._model.coordinates(loads.wrench, loads.gravity, inertia, velocity)

    def _derivative(self, history: FloatArray, order: int) -> FloatArray:
        spectrum = np.fft.rfft(history, axis=0) * self._rate[:, None] ** order
        return np.fft.irfft(spectrum, len(history), axis=0)

    def _pack(self, amplitude: FloatArray, correction: FloatArray) -> FloatArray:
        scaled = amplitude * self._mode_size, correction * self._per_radian
        return np.concatenate([part.ravel() for part in scaled])


def _damping_ratios(
    model: ModalModel, by_amplitude: FloatArray, by_velocity: FloatArray
) -> FloatArray:
    """The damping of the aeroelastic mode most like each structural mode."""
    count = len(model.frequency)
    stiffness = np.diag(model.frequency**2) - by_amplitude
    damping = np.diag(2 * model.damping_ratio * model.frequency) - by_velocity
    state = np.block([[np.zeros((count, count)), np.eye(count)], [-stiffness, -damping]])
    roots, vectors = np.linalg.eig(state)
    # One root of each pair; of an overdamped mode's two real roots, the less stable one.
    real = np.flatnonzero(roots.imag == 0)
    kept = [*np.flatnonzero(roots.imag > 0), *real[np.argsort(-roots[real].real)][: len(real) // 2]]
    share = np.abs(vectors[:count, kept]) ** 2
    _, match = linear_sum_assignment(share / share.sum(axis=0), maximize=True)
    matched = roots[kept][match]
    return np.asarray(-matched.real / np.abs(matched))
