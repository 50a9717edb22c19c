"""What shells and beams share: a moving frame, a state that is tried and then committed, and a late birth."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from fracspan.core import FloatArray, IntArray

from ._corotation import add_tangents, balance_forces
from ._links import Configuration
from ._pose import Pose, find_poses

_DORMANT_SHARE = 1e-7  # of its stiffness, so that an absent element's nodes go along with the steel


@dataclass(frozen=True, eq=False)
class Placement:
    """Where a batch of elements of one family lies before loading."""

    family: str
    rows: IntArray
    """Each element's row in its family."""
    nodes: IntArray
    corners: FloatArray
    """Coordinates of the nodes, (elements, nodes, 3)."""
    frames: FloatArray
    late: bool
    """Whether the batch is absent from the bare steel."""
    large: bool


class ElementBatch(ABC):
    """A batch of elements of one family and one kind of material."""

    def __init__(self, placement: Placement) -> None:
        self.placement = placement
        count, nodes = placement.nodes.shape
        self._centred = placement.corners - placement.corners.mean(axis=1, keepdims=True)
        self._arms = self._centred @ placement.frames.transpose(0, 2, 1)
        self._at_birth = np.zeros((count, 6 * nodes))
        self._spins = np.zeros((count, 3, 6 * nodes))
        self._initial = self._pose = Pose(placement.frames, self._spins, self._arms, self._at_birth)
        self._gradients = np.zeros((0, nodes, 2))
        self._local_forces = np.zeros((count, 6 * nodes))
        self.forces = np.zeros((count, nodes, 6))
        self.slots = np.zeros((count, nodes, nodes), dtype=np.int64)
        self.dormant = False

    def resist(self, at: Configuration) -> None:
        """Find `forces`, in global axes, and the trial state."""
        self._pose = self._find_pose(at)
        if self.dormant:
            self._local_forces = _DORMANT_SHARE * np.einsum("eij,ej->ei", self._tangent(), self._pose.deformations)
        else:
            self._local_forces = self._respond(self._pose.deformations - self._at_birth)
        balance_forces(self._pose, self.placement.large, self._local_forces, self.forces.reshape(len(self.forces), -1))

    def add_tangent(self, blocks: FloatArray) -> None:
        """Add the tangent of the trial state."""
        which, softened = self._softened()
        place = np.full(len(self.forces), -1)
        place[which] = np.arange(len(which))
        stiffness = _DORMANT_SHARE * self._tangent() if self.dormant else self._tangent()
        large = self.placement.large
        add_tangents(self._pose, large, self._local_forces, stiffness, place, softened, self.slots, blocks)

    def diagonal(self) -> FloatArray:
        """The diagonal of each local tangent."""
        return np.asarray(np.einsum("eii->ei", self._tangent()))

    def wake(self, at: Configuration) -> None:
        """Join the structure, free of stress in this shape."""
        self._at_birth, self.dormant = self._find_pose(at).deformations, False

    def _find_pose(self, at: Configuration) -> Pose:
        place = self.placement
        count = len(place.nodes)
        if not place.large:
            local = at.displacements[place.nodes].reshape(count, -1, 3) @ place.frames.transpose(0, 2, 1)
            return self._pose._replace(deformations=local.reshape(count, -1))
        pose = Pose(*(np.empty_like(array) for array in self._initial))._replace(spins=self._spins)
        find_poses(place.nodes, self._centred, self._gradients, self._initial, at.displacements, at.rotations, pose)
        return pose

    @abstractmethod
    def _respond(self, deformations: FloatArray) -> FloatArray:
        """Local forces, from the committed state."""

    @abstractmethod
    def _tangent(self) -> FloatArray:
        """Local stiffness at the last response, but for the elements that `_softened` gives."""

    def _softened(self) -> tuple[IntArray, FloatArray]:
        """The elements whose stiffness is kept apart, which spares copying that of all the rest; and that stiffness."""
        return np.zeros(0, dtype=np.int64), np.zeros((0, 0, 0))

    @abstractmethod
    def commit(self) -> None:
        """Make the trial state the one that later responses start from."""

    @abstractmethod
    def measures(self) -> dict[str, FloatArray]:
        """The trial state's strain measures, by their names in `ElementState`. Those left out are zero."""
