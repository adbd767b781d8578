"""Every public network that wrfwind knows. A new one is a file and a row."""

from wrfwind.observations.networks.ghcnh import GHCNH
from wrfwind.observations.networks.ndbc import NDBC

NETWORKS = {"ghcnh": GHCNH, "ndbc": NDBC}
