"""What a source adds to an archive: which grid, which heights and which output times."""

import datetime as dt
import json
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from wrfwind.base.errors import InputError
from wrfwind.base.version import VERSION
from wrfwind.base.words import counted, listed
from wrfwind.postproc.archive.cuts import Cut, cuts_of
from wrfwind.postproc.archive.encoding import Encoder
from wrfwind.postproc.archive.grid import ArchivedGrid
from wrfwind.postproc.archive.metadata import UNKNOWN_START
from wrfwind.postproc.archive.shards import Chunking
from wrfwind.postproc.archive.source import ArchiveSource
from wrfwind.postproc.archive.variables import AT_HEIGHTS, QUANTITIES, SURFACE_WIND, WIND
from wrfwind.postproc.columns import SURFACE
from wrfwind.postproc.ground import Ground
from wrfwind.postproc.protocol import PROFILES, Frame, GridFrames, WindSource, require_unpruned
from wrfwind.postproc.wrf.header import WrfFile
from wrfwind.postproc.wrf.wrfout import assumptions

MAX_FRAMES = 2_000_000
MAX_FRAME_BYTES = 500_000_000
_STRETCH_BYTES = 200_000_000  # that a worker holds before it compresses them
_FRAMES_IN_CHUNK = (24, 12, 6, 2)
_HEADROOM = 0.85  # model levels sink in cold air


@dataclass
class Addition:
    """`frames` are new, or have spun up longer than those of the same time in the archive."""

    folder: Path
    old: ArchivedGrid | None
    grid: GridFrames
    frames: list[Frame]
    encoder: Encoder
    attributes: dict[str, Any]
    notes: list[str]

    @property
    def stretch_bytes(self) -> int:
        encoder = self.encoder
        return encoder.chunking.frames * frame_bytes(encoder.names, encoder.heights, encoder.chunking.padded)


def frame_bytes(names: Sequence[str], heights: Sequence[float], shape: Sequence[int]) -> int:
    sizes = (QUANTITIES[name].dtype.itemsize * (len(heights) if name in AT_HEIGHTS else 1) for name in names)
    return sum(sizes) * math.prod(shape)


def start_of(frame: Frame) -> int:
    if isinstance(frame.file, ArchivedGrid):
        return int(frame.file.starts[frame.index])
    return UNKNOWN_START if getattr(frame.file, "started", None) is None else int(frame.file.started)


@dataclass(frozen=True)
class ArchiveRequest:
    usual_heights: Sequence[float]
    heights: Sequence[float] | None = None
    interpolation: str | None = None
    domain: str | None = None
    labels: dict[str, Any] = field(default_factory=dict)  # attributes, such as the case's name
    cuts: Callable[[Ground], list[Cut]] = lambda _: []
    root_domain: str = ""  # the one that the root is kept for, though others may come first


def plan_addition(folder: Path, source: WindSource, domain: str, request: ArchiveRequest) -> Addition | None:
    """Without heights, an old grid keeps its own, and a new one gets the usual ones that it reaches."""
    old, notes = ArchivedGrid.at(folder), list[str]()
    wanted = tuple(request.heights or (old.heights if old else ()))
    if not (grid := source.grid_frames(domain, wanted or _some_heights(source, domain))):
        return None
    frames = sorted((frame for frames, _ in grid.groups for frame in frames), key=lambda frame: frame.time)
    frames = list({frame.time: frame for frame in reversed(frames)}.values())[::-1]
    files = list(dict.fromkeys(frame.file for frame in frames))
    require_unpruned(files)
    wanted = wanted or _reached(grid, frames[0], request.usual_heights, notes)
    inherited = [file.attributes for file in files if isinstance(file, ArchivedGrid)]
    earlier: dict[str, Any] = inherited[0] if inherited else {}
    method = request.interpolation or (old.attributes if old else earlier).get("interpolation", "log")
    offered = [*WIND, *SURFACE_WIND * ({"u10", "v10"} <= grid.offers), *grid.offers]
    offered += ["tke_10m"] * ("tke" in offered)
    names = old.names if old else [name for name in QUANTITIES if name in offered]
    chunking = old.chunking if old else _chunking(names, wanted, grid.ground.lat.shape)
    wrfout = [file for file in files if isinstance(file, WrfFile)]
    lasting = assumptions(wrfout, [SURFACE, *wanted]) + [
        n for each in inherited for n in each["notes"].splitlines()
    ]
    cuts = cuts_of(old.attributes) if old else request.cuts(grid.ground) or cuts_of(earlier)
    cuts = [cut for cut in cuts if all(cut in cuts_of(each) for each in inherited)]
    attributes = {
        "title": f"Wind archive of {'-'.join(filter(None, (source.model, domain)))}",
        "source": "WRF history output",
        "history": f"{dt.datetime.now(dt.UTC):%Y-%m-%dT%H:%M:%SZ} wrfwind {VERSION}",
        "model": source.model,
        "domain": domain,
        "interpolation": method,
        "grid_spacing": grid.ground.spacing,
        "physics": json.dumps(wrfout[0].physics) if wrfout else earlier.get("physics", "{}"),
        "notes": "\n".join(lasting),
        "provenance": _provenance(wrfout),
        "sections": json.dumps(cuts),
    }
    for labels in (source.attributes, request.labels):
        attributes |= {key: text for key, text in labels.items() if text and text != "{}"}
    if old:
        _require_same(old, grid, wanted, attributes, files[0].path)
        frames, attributes = _new_frames(old, frames, notes), _joined(old.attributes, attributes)
        notes += _field_notes(old, offered) if frames else []
    if (total := len(frames) + (len(old.times) if old else 0)) > MAX_FRAMES:
        problem = f"The archive would have {total:,} output times. The limit is {MAX_FRAMES:,}."
        raise InputError(problem, "Make one archive for each few years, with --since and --until.", folder)
    encoder = Encoder(wanted, method, names, offered, chunking, grid.scenes, cuts, folder)
    return Addition(folder, old, grid, frames, encoder, attributes, [*grid.notes, *notes])


def _some_heights(source: WindSource, domain: str) -> Sequence[float]:
    """Heights that the source cannot refuse before its levels are known."""
    held = source.holdings if isinstance(source, ArchiveSource) else ()
    return next((each.grid.heights for each in held if each.grid.domain == domain), [SURFACE])


def _reached(grid: GridFrames, frame: Frame, usual: Sequence[float], notes: list[str]) -> tuple[float, ...]:
    if isinstance(frame.file, ArchivedGrid):
        return frame.file.heights
    low = top = SURFACE
    for scene in grid.scenes([frame]) if PROFILES in grid.offers else ():
        surface, aloft = scene.columns([max(usual) / _HEADROOM], whole=True)
        if aloft:
            low, top = SURFACE if surface else float(aloft.z[0].max()), _HEADROOM * float(aloft.z[-1].min())
    found = tuple(height for height in usual if low <= height <= top) or (SURFACE,)
    if lost := [f"{height:g}" for height in usual if height not in found]:
        notes.append(f"The levels of {grid.name} do not safely reach {listed(lost)} m, which it leaves out.")
    return found


def _chunking(names: Sequence[str], heights: Sequence[float], shape: tuple[int, ...]) -> Chunking:
    if (size := frame_bytes(names, heights, shape)) > MAX_FRAME_BYTES:
        problem = f"One output time would take {size:,} bytes. The limit is {MAX_FRAME_BYTES:,}."
        raise InputError(problem, "Give fewer --heights, or cut the files to a smaller area.")
    return Chunking.of(shape, next((n for n in _FRAMES_IN_CHUNK if n * size <= _STRETCH_BYTES), 2))


def _provenance(files: Sequence[WrfFile]) -> str:
    """Of files without a campaign's record: the header of the first of each simulation."""
    found = {}
    for file in {file.started: file for file in reversed(files)}.values():
        with file.opened() as reader:
            keys = ("TITLE", "SIMULATION_START_DATE", "DT", "MMINLU")
            header = {key: value for key in keys if (value := reader.attribute(key)) is not None}
        found[str(header.get("SIMULATION_START_DATE", ""))] = header | file.physics | {"file": file.path.name}
    return json.dumps(found)


def _require_same(
    old: ArchivedGrid, grid: GridFrames, heights: Sequence[float], attributes: dict[str, Any], file: Path
) -> None:
    old.require_alike(grid.ground, attributes, file)
    if tuple(heights) != old.heights:
        problem = f"The archive has the heights {listed([f'{each:g}' for each in old.heights])} m."
        raise InputError(problem, "Leave out --heights, or give -o another folder.", old.path)
    if attributes["interpolation"] != old.interpolation:
        problem = f"The archive's heights were interpolated by the {old.interpolation} rule."
        raise InputError(
            problem, f"Give --interpolation {old.interpolation}, or -o another folder.", old.path
        )


def _new_frames(old: ArchivedGrid, frames: list[Frame], notes: list[str]) -> list[Frame]:
    starts = dict(zip(old.times.tolist(), old.starts.tolist(), strict=True))
    new = [
        each
        for each in frames
        if each.time not in starts or UNKNOWN_START < start_of(each) < starts[each.time]
    ]
    if known := len(frames) - len(new):
        notes.append(f"The archive keeps what it had for {counted(known, 'output time')} of {old.name}.")
    return new


def _field_notes(old: ArchivedGrid, offered: Sequence[str]) -> list[str]:
    if SURFACE_WIND[0] in old.names and SURFACE_WIND[0] not in offered:
        problem = "The archive has the 10 m wind, and the new output has none."
        raise InputError(problem, "Give -o another folder.", old.path)
    lacking = [name for name in old.names if name not in offered]
    extra = [name for name in QUANTITIES if name in offered and name not in old.names]
    notes = [f"The new output has no {listed(lacking)}, so the archive has blanks there."] * bool(lacking)
    return notes + [f"The archive was begun without {listed(extra)}, and stays so."] * bool(extra)


def _joined(old: dict[str, Any], new: dict[str, Any]) -> dict[str, Any]:
    """Notes that differ only in the files that they name are kept once."""
    notes = [*old["notes"].splitlines(), *new["notes"].splitlines()]
    findings = {note.partition(" no ")[2] or note: note for note in reversed(notes)}
    provenance = json.loads(old["provenance"]) | json.loads(new["provenance"])
    return old | new | {"notes": "\n".join(reversed(findings.values())), "provenance": json.dumps(provenance)}
