from ._life.categories import CategoryName
from ._life.code_checks import albrecht_index, allowable_range, lrfd_check, moses_life
from ._life.crack_growth import CrackGrowth
from ._life.crack_life import CrackGrowthLife, FlawShape
from ._life.crack_outline import size_meaning
from ._life.fit_flaws import FlawFit, FlawTests
from ._life.fit_growth import GrowthFit, GrowthTests
from ._life.growth_records import read_cycles, read_runouts
from ._life.sn_life import SNModel
from ._life.toughness import charpy_toughness
from ._life.traffic_for_life import build_traffic, check_traffic
from ._methods.assessment import curve_columns
from ._methods.keys import Reliability
from ._methods.life_assessment import growth_columns
from ._methods.product_model import ProductModel
from ._methods.sample_statistics import GrowthBands
from ._methods.sampling_points import normal_lattice
from ._methods.sn_curves import SNCurves
from ._methods.system import System
from ._register.keys import RegisterKeys
from ._register.results import LEAST_PF, LONGEST_YEARS, register_columns, register_rows
from ._register.uncracked import sn_models
from ._strain.table import StrainBased
from ._traffic.cycles import spectrum_columns

__all__ = [
    "LEAST_PF",
    "LONGEST_YEARS",
    "CategoryName",
    "CrackGrowth",
    "CrackGrowthLife",
    "FlawFit",
    "FlawShape",
    "FlawTests",
    "GrowthBands",
    "GrowthFit",
    "GrowthTests",
    "ProductModel",
    "RegisterKeys",
    "Reliability",
    "SNCurves",
    "SNModel",
    "StrainBased",
    "System",
    "albrecht_index",
    "allowable_range",
    "build_traffic",
    "charpy_toughness",
    "check_traffic",
    "curve_columns",
    "growth_columns",
    "lrfd_check",
    "moses_life",
    "normal_lattice",
    "read_cycles",
    "read_runouts",
    "register_columns",
    "register_rows",
    "size_meaning",
    "sn_models",
    "spectrum_columns",
]
