import warnings

import pytest

import estimate
from tests.modfile.files import BASE


@pytest.fixture
def load(tmp_path):
    """Read a text, by default after a small model. Returns the model and its notices."""

    def read(text="", defines=None, *, base=BASE):
        path = tmp_path / "my.mod"
        path.write_bytes(text if isinstance(text, bytes) else (base + text).encode())
        with warnings.catch_warnings(record=True) as notices:
            warnings.simplefilter("always")
            model = estimate.load_model(path, defines=defines)
        return model, [str(notice.message) for notice in notices]

    return read
