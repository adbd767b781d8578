from tests.forcing.fixtures import own_home, short_case  # noqa: F401
