from hypothesis import given
from hypothesis import strategies as st

from wrfwind.slurm.commands import parse_jobs
from wrfwind.slurm.jobs import QueuedJob


def test_rows_of_squeue_and_sacct():
    table = (
        "CLUSTER: test\n"
        "7|CANCELLED by 123|1-02:03:04|64|None|a|b\n"
        "8|PENDING|0:00|1|QOSMaxWallDurationPerJobLimit|c\n"
        "9|COMPLETING|INVALID|1|None|d\n"
    )
    jobs = parse_jobs(table)
    assert jobs == [
        QueuedJob("7", "a|b", "CANCELLED", 93784, 64),
        QueuedJob("8", "c", "PENDING", 0, 1, "QOSMaxWallDurationPerJobLimit"),
        QueuedJob("9", "d", "COMPLETING", 0, 1),
    ]
    assert [job.ended for job in jobs] == [True, False, False]


@given(st.text("01|:- A\n"))
def test_no_banner_can_break_the_parser(text):
    assert parse_jobs(text + "\n1|RUNNING|1:00|2|None|x")[-1] == QueuedJob("1", "x", "RUNNING", 60, 2)
