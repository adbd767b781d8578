"""SkillMetrics is under the GPL, so only its diagrams may need it."""

import subprocess
import sys

from tests.report.cases import demo_case

PROGRAM = """
import sys
sys.modules["skill_metrics"] = None  # importing it now fails
import wrfwind
for name in wrfwind.__all__:
    getattr(wrfwind, name)
print(wrfwind.validate("case.yaml"))
wrfwind.write_report("case.yaml", "report.html")
try:
    wrfwind.case_figures("case.yaml", "taylor")
except wrfwind.InputError as error:
    print(error)
"""


def test_scores_and_a_report_come_out_without_skillmetrics(tmp_path, demo_folder):
    demo_case(tmp_path, demo_folder, forcing=None)
    done = subprocess.run([sys.executable, "-c", PROGRAM], cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert "QNSE-d02 has the lowest RMSE" in done.stdout
    assert "pip install SkillMetrics" in done.stdout
    page = (tmp_path / "report.html").read_text()
    assert "<code>pip install SkillMetrics</code>" in page
    assert 'alt="Diurnal cycle"' in page
    assert 'alt="Taylor' not in page
