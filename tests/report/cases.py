"""Variations on the demo, which needs nothing outside the package."""

import shutil

import netCDF4
import yaml
from selenium.webdriver.support.ui import Select, WebDriverWait

OCTOBER_WIND = 0.5  # as a share of June's


def demo_case(folder, demo_folder, **changes):
    """The demo's case with only QNSE, and with some keys replaced. A key set to None is left out."""
    folder.mkdir(exist_ok=True)
    (folder / "data").symlink_to(demo_folder / "data")
    settings = yaml.safe_load((demo_folder / "case.yaml").read_text())
    settings |= {"existing_runs": {"QNSE": "data/qnse"}, "stations": settings["stations"][:1]}
    settings |= changes
    (folder / "case.yaml").write_text(yaml.safe_dump({k: v for k, v in settings.items() if v is not None}))
    return folder / "case.yaml"


def two_month_case(folder, demo_folder):
    """The demo's day on d02, and the same day again in October with weaker wind. It has no stations."""
    (june,) = (demo_folder / "data/qnse").glob("wrfout_d02_*")
    (folder / "run").mkdir()
    shutil.copy(june, folder / "run")
    with netCDF4.Dataset(shutil.copy(june, folder / "run" / june.name.replace("-06-", "-10-")), "r+") as file:
        file.set_auto_chartostring(False)
        times = file["Times"][:]
        times[:, 5:7] = [b"1", b"0"]
        file["Times"][:] = times
        for name in ("START_DATE", "SIMULATION_START_DATE"):
            file.setncattr(name, file.getncattr(name).replace("-06-", "-10-"))
        for name in ("U", "V", "U10", "V10"):
            file[name][:] = OCTOBER_WIND * file[name][:]
    dates = [{"start": f"2014-{month}-15 06:00", "end": f"2014-{month}-16 06:00"} for month in ("06", "10")]
    nothing_else = dict.fromkeys(("stations", "forcing", "domains", "projection"))
    return demo_case(folder, demo_folder, existing_runs={"QNSE": "run"}, dates=dates, **nothing_else)


def settle(browser):
    """Wait until the viewer shows what its controls say."""
    WebDriverWait(browser.driver, 60, 0.05).until(lambda _: not browser.find_all("[aria-busy=true]"))
    return browser


def choose(browser, **choices):
    for control, value in choices.items():
        Select(browser.find(f"#{control}")).select_by_value(value)
        settle(browser)


def shown(browser, selector):
    """The first number in an element."""
    return float(browser.text(selector).split()[0].replace(",", "").replace("−", "-"))
