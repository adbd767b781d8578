from tests.forcing.fixtures import cds, own_home, pauses, short_case, stand_in_wps  # noqa: F401
