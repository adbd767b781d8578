from tests.forcing.fixtures import cds, ncar, own_home, pauses, short_case, stand_in_wps, wps  # noqa: F401
