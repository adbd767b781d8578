"""The small case with `archive: true`, on real WRF and real Slurm. With -s it prints what it measured."""

import datetime as dt
import os
import threading
from collections import Counter
from contextlib import contextmanager, suppress

import pandas as pd
import pytest

from tests.orchestrator import campaigns
from tests.orchestrator.campaigns import START, causes, run_folder, settled
from tests.orchestrator.test_real_wrf import PATIENCE_SECONDS, _cut_after_the_first_restart, _with_history
from tests.orchestrator.test_real_wrf import real_case as real_case
from tests.support import write_case
from wrfwind import check_case, make_atlas, run_campaign, validate

pytestmark = [pytest.mark.real_wrf, pytest.mark.filterwarnings("ignore::wrfwind.DataWarning")]
KINDS = {"FILE": "ungrib", "met_em": "met_em", "wrfrst": "restart", "wrfout": "wrfout", "wrf": "boundary"}


def sizes(root):
    found = Counter()
    for path in root.rglob("*"):
        with suppress(FileNotFoundError):
            if path.is_file() and not path.is_symlink():
                named = (kind for start, kind in KINDS.items() if path.name.startswith(start))
                kind = next((part for part in ("archive.zarr", "products") if part in path.parts), None)
                found[kind or next(named, "other")] += path.stat().st_size
    return found


@contextmanager
def watching(root, run, copies):
    """Yield the sizes at the fullest moment. A second name in `copies` saves each wrfout from deletion."""
    peak, ended = Counter(), threading.Event()

    def watch():
        while not ended.wait(1):
            with suppress(FileNotFoundError):
                if (now := sizes(root)).total() > peak.total():
                    peak.clear()
                    peak.update(now)
                for path in sorted(run.glob("segment-*/wrfout*")) + list(run.glob("wrfout*")):
                    if not ((copies / path.name).exists() and path.samefile(copies / path.name)):
                        os.link(path, copies / "new")
                        (copies / "new").replace(copies / path.name)

    copies.mkdir()
    (thread := threading.Thread(target=watch)).start()
    try:
        yield peak
    finally:
        ended.set()
        thread.join()


def test_an_archived_run_goes_through_a_restart_and_matches_its_wrfout(real_case, slurm, tmp_path):
    record = tmp_path / "mast.csv"
    rows = [f"{START + dt.timedelta(minutes=10 * n)},{7 + n % 5},{80 + n}" for n in range(13)]
    record.write_text("\n".join(["time,speed,direction", *rows]))
    read = {"utc_offset": 0, "speed_unit": "m/s", "stamp": "instant"}
    mast = {"name": "Synthetic", "lat": 12.0, "lon": -72.0, "height": 100, "files": record, "read": read}
    shared = {
        "dates": campaigns.dates(2),
        "domains": _with_history(10),
        "stations": [mast],
        "spin_up_hours": 0,
    }
    case = real_case(schemes=["QNSE"], restart_hours=1, archive=True, **shared)
    estimate, folder = check_case(case).estimate, run_folder(case, "QNSE")
    with watching(case.with_suffix(".work"), folder, tmp_path / "wrfout") as peak:
        run_campaign(case)
        _cut_after_the_first_restart(slurm, case, "QNSE")
        run = settled(case, PATIENCE_SECONDS)["QNSE"]
    final = sizes(case.with_suffix(".work"))
    print(
        estimate.disk_by_kind,
        f"peak {peak.total():,} for {estimate.disk_peak_bytes:,}",
        peak,
        final,
        sep="\n",
    )
    assert (run.state, causes(run), run.notes) == ("done", ["time_limit"], [])
    assert campaigns.provenance(run)["jobs"][-1]["resumed_from"] == "2014-06-15T01:00:00Z"
    assert not {"wrfout", "restart", "met_em"} & set(final)
    kept = write_case(tmp_path / "kept", existing_runs={"QNSE": tmp_path / "wrfout"}, **shared)
    for domain in ("d01", "d02"):
        options = {"heights": [10, 100, 200], "domain": domain, "layers": ["stability", "pblh", "tke"]}
        ours, theirs = make_atlas(case, **options), make_atlas(kept, **options)
        assert int(ours["frames"].sum()) == int(theirs["frames"].sum()) == 12
        errors = {name: float(abs(ours[name] / theirs[name] - 1).max()) for name in ("wpd_mean", "tke_mean")}
        print(domain, errors)
        assert errors["wpd_mean"] < 1e-3 and errors["tke_mean"] < 0.01
    # The campaign itself is scored from tslist output. Without that, the archive's own values are.
    alone = write_case(tmp_path / "alone", existing_runs={"QNSE": folder / "archive.zarr"}, **shared)
    ours, theirs = (validate(each).scores[["model", "n", "bias", "rmse", "r"]] for each in (alone, kept))
    print(ours, theirs, sep="\n")
    pd.testing.assert_frame_equal(ours, theirs, atol=2e-3)
    assert len(validate(case).scores) == len(ours) > 0
    assert estimate.disk_peak_bytes == pytest.approx(peak.total(), rel=0.25)
