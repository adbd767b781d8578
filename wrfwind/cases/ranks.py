"""Which MPI rank counts WRF accepts for a set of domains."""

import math
from collections.abc import Sequence

from wrfwind.cases.grid import Grid

SMALLEST_PATCH = 10
MAX_RANKS = 100_000


def decomposition(ranks: int) -> tuple[int, int]:
    """nproc_x and nproc_y as WRF chooses them: nearest to square, whatever the domain's shape."""
    nproc_x = next(factor for factor in range(math.isqrt(ranks), 0, -1) if ranks % factor == 0)
    return nproc_x, ranks // nproc_x


def patches_fit(grids: Sequence[Grid], nproc_x: int, nproc_y: int) -> bool:
    return all(min(grid.e_we // nproc_x, grid.e_sn // nproc_y) >= SMALLEST_PATCH for grid in grids)


def rank_count_works(grids: Sequence[Grid], ranks: int) -> bool:
    return patches_fit(grids, *decomposition(ranks))


def usable_rank_counts(grids: Sequence[Grid], most: int) -> list[int]:
    most = min(most, *(grid.e_we * grid.e_sn // SMALLEST_PATCH**2 for grid in grids), MAX_RANKS)
    return [ranks for ranks in range(1, most + 1) if rank_count_works(grids, ranks)]
