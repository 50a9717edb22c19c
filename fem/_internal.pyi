from ._assembly import element_stiffness, stiffness_matrix
from ._cholesky import Cholesky, SingularMatrixError
from ._cross_section import Members
from ._files._abaqus.writer import DeckStep, deck_name, deck_text
from ._files._mesh_file import FileStep, FileUnits, MeshFile
from ._files._meshio import mesh_file_of
from ._files._reading import is_deck, read_mesh_file
from ._files._structure_of import load_case_of, structure_of
from ._forces import load_vector
from ._linear import reduction
from ._loads import RestraintForces
from ._mass import weight_forces
from ._mesh_objects import FieldMesh
from ._reactions import Reactions, point_forces, resultant_of
from ._section_forces import (
    nominal_stress_rows,
    nominal_stress_weights,
    plainer,
    section_force_weights,
    structural_stress_weights,
)
from ._shapes import ElementShapes, element_shapes
from ._stress import beam_stresses, mean_von_mises, nodal_forces, von_mises
from ._upper_triangle import upper_triangle

__all__ = [
    "Cholesky",
    "DeckStep",
    "ElementShapes",
    "FieldMesh",
    "FileStep",
    "FileUnits",
    "Members",
    "MeshFile",
    "Reactions",
    "RestraintForces",
    "SingularMatrixError",
    "beam_stresses",
    "deck_name",
    "deck_text",
    "element_shapes",
    "element_stiffness",
    "is_deck",
    "load_case_of",
    "load_vector",
    "mean_von_mises",
    "mesh_file_of",
    "nodal_forces",
    "nominal_stress_rows",
    "nominal_stress_weights",
    "plainer",
    "point_forces",
    "read_mesh_file",
    "reduction",
    "resultant_of",
    "section_force_weights",
    "stiffness_matrix",
    "structural_stress_weights",
    "structure_of",
    "upper_triangle",
    "von_mises",
    "weight_forces",
]
