"""The layers of an atlas. To add one, write a `Layer` in a file here and list it below."""

from wrfwind.postproc.atlas.layers.capacity import CapacityLayer
from wrfwind.postproc.atlas.layers.diagnostics import DiagnosticsLayer
from wrfwind.postproc.atlas.layers.extremes import ExtremesLayer
from wrfwind.postproc.atlas.layers.jets import JetsLayer
from wrfwind.postproc.atlas.layers.layer import Layer
from wrfwind.postproc.atlas.layers.pblh import PblhLayer
from wrfwind.postproc.atlas.layers.sections import SectionsLayer
from wrfwind.postproc.atlas.layers.stability import StabilityLayer
from wrfwind.postproc.atlas.layers.tke import TkeLayer
from wrfwind.postproc.atlas.layers.veer import VeerLayer
from wrfwind.postproc.atlas.layers.wind import WindLayer
from wrfwind.postproc.atlas.variables import COMMON, MAP, Variable

LAYERS: dict[str, type[Layer]] = {
    "wind": WindLayer,
    "capacity": CapacityLayer,
    "sections": SectionsLayer,
    "diagnostics": DiagnosticsLayer,
    "stability": StabilityLayer,
    "pblh": PblhLayer,
    "tke": TkeLayer,
    "jets": JetsLayer,
    "veer": VeerLayer,
    "extremes": ExtremesLayer,
}


def declared(name: str) -> Variable:
    """A name that no layer lists, such as a diagnostic's, is a monthly map that may have blanks."""
    tables = [COMMON, *(layer.variables for layer in LAYERS.values())]
    other = Variable(("month", *MAP), "", name, pooling="known mean")
    return next((table[name] for table in tables if name in table), other)
