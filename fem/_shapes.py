"""The true size of each element, for drawing."""

from dataclasses import dataclass, replace

import numpy as np

from fracspan.core import BoolArray, FloatArray, IntArray

from ._beam import beam_geometry
from ._sections import ShellSection
from ._structure import Structure


@dataclass(frozen=True, eq=False)
class ElementShapes:
    """The plate of each shell, and the boxes that make up each beam."""

    members: tuple[str, ...]
    """The member of each part."""
    is_deck: BoolArray
    """For each part."""
    thickness: FloatArray
    """For each part, m; zero for beams."""
    offset: FloatArray
    """For each part, from the nodes to the mid-surface along the normal, m."""
    face_parts: IntArray
    beam_parts: IntArray
    box_beams: IntArray
    """The beam of each box: one for each rectangle of its section."""
    box_corners: FloatArray
    """From the beam's two nodes to the four corners at each end, in order round it: (boxes, 2, 4, 3), m."""

    def of_faces(self, rows: BoolArray | IntArray) -> "ElementShapes":
        """With only some of the shells."""
        return replace(self, face_parts=self.face_parts[rows])


def element_shapes(structure: Structure, face_parts: IntArray | None = None) -> ElementShapes:
    """Of the quadrilaterals, then the triangles, or of other shells with these parts; and of the beams."""
    if face_parts is None:
        face_parts = np.concatenate([structure.quads.parts, structure.triangles.parts])
    geometry = beam_geometry(structure, structure.beams)
    sections = {id(section): section for section in geometry.sections}
    outlines = {key: section.extreme_fibres.reshape(-1, 4, 2) for key, section in sections.items()}
    for key, section in sections.items():
        if not np.ptp(outlines[key], axis=(0, 1)).all():  # a truss known by its area alone
            outlines[key] = np.sqrt(section.area) / 2 * np.array([[[-1, -1], [1, -1], [1, 1], [-1, 1]]])
    own = [outlines[id(section)] for section in geometry.sections]
    box_beams = np.repeat(np.arange(len(own)), [len(each) for each in own])
    across = np.concatenate([np.zeros((0, 4, 2)), *own]) @ geometry.frames[box_beams, 1:]
    plates = [part.section if isinstance(part.section, ShellSection) else None for part in structure.parts]
    return ElementShapes(
        tuple(part.member for part in structure.parts),
        np.array([part.role == "deck" or not part.on_bare_steel for part in structure.parts]),
        np.array([plate.thickness if plate else 0.0 for plate in plates]),
        np.array([plate.offset if plate else 0.0 for plate in plates]),
        face_parts,
        structure.beams.parts,
        box_beams,
        geometry.offsets[box_beams, :, None] + across[:, None],
    )
