from ._attachment import PlateAttachment
from ._bars import BarLayer
from ._bridge.bearing_parts import Bearing
from ._bridge.deck_parts import Deck, Parapets
from ._bridge.keys import OwnPlates
from ._bridge.model import Bridge, TwoGirderBridge
from ._bridge.parts import CrossFrames, FloorBeams, Gusset, Laterals, Outriggers, Stringers
from ._bridge.tub_parts import Diaphragms, FlangeStiffeners, TopLaterals, Tub
from ._girder.crack_keys import GirderCrack, PlacedDetail
from ._girder.details import CoverPlate, FlangeGusset, StopHole, TransverseStiffener, WebGap, WebGusset
from ._girder.model import Girder
from ._girder.parts import (
    Flange,
    FlangeChange,
    LongitudinalStiffener,
    Reach,
    Stiffener,
    TransverseStiffeners,
    Web,
    WebChange,
)
from ._girder.site import Detail, GirderSite
from ._imported.loads import FileLoad, SetAction, SetLoad, SupportMovement
from ._imported.model import MeshModel
from ._imported.pin import PinAction, PinLoad
from ._imported.roadway import SetLane, SetRoadway
from ._imported.tables import Region, SetSection, SetSupport, SteelChanges
from ._loads.ends import EndMoment, EndStress
from ._loads.load_models import FLM3, FLM4, HL93, LM1, LM71, CooperE80, FatigueTrains, LoadModel
from ._loads.permanent import DeadLoad, GravityLoad
from ._loads.point import PointLoad
from ._loads.traffic import Axles, DesignLoad, DesignTruck, FatigueTruck, LaneLoad, LoadedLength
from ._materials import Concrete, Steel
from ._plate import Plate
from ._residual import ResidualStress, WeldCrossing
from ._roadway.protocol import BuiltBridge, Lane, Roadway
from ._roadway.surfaces import DeckRoadway
from ._shapes import Shape
from ._sketch import Sketch
from ._statics.results import CrackStress, ForceDiagrams, GirderDiagrams, GirderStatics, SectionProperties
from ._statics.statics import girder_statics

__all__ = [
    "FLM3",
    "FLM4",
    "HL93",
    "LM1",
    "LM71",
    "Axles",
    "BarLayer",
    "Bearing",
    "Bridge",
    "BuiltBridge",
    "Concrete",
    "CooperE80",
    "CoverPlate",
    "CrackStress",
    "CrossFrames",
    "DeadLoad",
    "Deck",
    "DeckRoadway",
    "DesignLoad",
    "DesignTruck",
    "Detail",
    "Diaphragms",
    "EndMoment",
    "EndStress",
    "FatigueTrains",
    "FatigueTruck",
    "FileLoad",
    "Flange",
    "FlangeChange",
    "FlangeGusset",
    "FlangeStiffeners",
    "FloorBeams",
    "ForceDiagrams",
    "Girder",
    "GirderCrack",
    "GirderDiagrams",
    "GirderSite",
    "GirderStatics",
    "GravityLoad",
    "Gusset",
    "Lane",
    "LaneLoad",
    "Laterals",
    "LoadModel",
    "LoadedLength",
    "LongitudinalStiffener",
    "MeshModel",
    "Outriggers",
    "OwnPlates",
    "Parapets",
    "PinAction",
    "PinLoad",
    "PlacedDetail",
    "Plate",
    "PlateAttachment",
    "PointLoad",
    "Reach",
    "Region",
    "ResidualStress",
    "Roadway",
    "SectionProperties",
    "SetAction",
    "SetLane",
    "SetLoad",
    "SetRoadway",
    "SetSection",
    "SetSupport",
    "Shape",
    "Sketch",
    "Steel",
    "SteelChanges",
    "Stiffener",
    "StopHole",
    "Stringers",
    "SupportMovement",
    "TopLaterals",
    "TransverseStiffener",
    "TransverseStiffeners",
    "Tub",
    "TwoGirderBridge",
    "Web",
    "WebChange",
    "WebGap",
    "WebGusset",
    "WeldCrossing",
    "girder_statics",
]
