"""To which releases of WRF a finding applies, and what to say when the release is not known."""

from typing import NamedTuple

NEWEST = (4, 7, 1)  # the last release that the tables were read against; later ones are taken to be like it


class ReleaseSpan(NamedTuple):
    """The releases from `since` up to, but not including, `before`."""

    since: tuple[int, ...] = (4, 0)
    before: tuple[int, ...] = (5, 0)

    @classmethod
    def of(cls, text: str) -> "ReleaseSpan":
        """From text like `4.2..`, `..4.5` or `4.2..4.2.2`. Empty text stands for all of WRF 4."""
        given = dict(zip(cls._fields, text.split(".."), strict=False))
        return cls(**{edge: tuple(map(int, each.split("."))) for edge, each in given.items() if each})

    def holds(self, release: tuple[int, ...] | None) -> bool:
        """A release that is not known is taken to be the newest."""
        return self.since <= min(max(release or NEWEST, (4, 0)), (4, 99)) < self.before

    def __str__(self) -> str:
        since, before = (".".join(map(str, edge)) for edge in self)
        if self.before == ReleaseSpan().before:
            return "WRF" if self.since == ReleaseSpan().since else f"WRF {since} or later"
        return (
            f"WRF before {before}"
            if self.since == ReleaseSpan().since
            else f"WRF from {since} to before {before}"
        )


SET_WRF_DIR = "Set `wrf_dir` under `cluster`, so that `check` knows which WRF you have."
