import pytest
from slice_page import press
from students import with_bottles


@pytest.fixture
def browser(tab):
    """Makes another browser, on the same server."""
    return lambda: type(tab)(tab.client)


@pytest.fixture
def lab(tab):
    with_bottles(tab)
    press(tab, "wash_bottle:A", "induce:tetanus", "repeat_slices")
    return tab
