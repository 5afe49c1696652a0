import os
from pathlib import Path

import pytest

for variable in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS"):
    os.environ.setdefault(variable, "1")

CHECKOUT = Path(__file__).parent.parent


@pytest.fixture(scope="session", autouse=True)
def private_cache(tmp_path_factory):
    """Keep the tests out of the user's own cache and data."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("SHENGYUN_CACHE", str(tmp_path_factory.mktemp("cache")))
        patch.setenv("SHENGYUN_HOME", str(tmp_path_factory.mktemp("home")))
        yield


@pytest.fixture(scope="session")
def shared():
    """The folder of real recordings and texts, for tests that run only where it is present."""
    folder = CHECKOUT.parent / "shared"
    if not folder.is_dir():
        pytest.skip("no real data beside the checkout")
    return folder
