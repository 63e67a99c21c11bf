import json
import pickle

import numpy as np
import pandas as pd
import pytest

from estimate import Dataset, load_dataset
from estimate.errors import DataError

VALUES = {"y": [0.1 + 0.2, np.nan, -1e-300, 4.0], "Δπ": [1 / 3, 2.0, 3.0, 1e300]}
QUARTERS = pd.period_range("2019Q4", periods=4, freq="Q")


@pytest.mark.parametrize("frequency", ["Q", "M", "Y", None])
def test_json_and_pickle_keep_every_bit(frequency):
    index = pd.period_range("1993", periods=4, freq=frequency) if frequency else None
    dataset = load_dataset(pd.DataFrame(VALUES, index))
    for copy in (Dataset.from_json(dataset.to_json()), pickle.loads(pickle.dumps(dataset))):
        pd.testing.assert_frame_equal(copy.frame, dataset.frame, check_exact=True)
        assert copy == dataset


def test_format_1_stays_readable():
    dataset = Dataset.from_json(
        '{"format": 1, "name": "mine", "country": "US", "notes": ["A note."], "sources": [{"id": '
        '"a", "title": "b", "publisher": "c", "vintage": "d", "checksum": "e", "terms": "f"}], '
        '"frequency": "Q", "start": "2019Q4", "columns": {"y": [1.5, null]}}'
    )
    assert dataset.frame.y.equals(pd.Series([1.5, np.nan], QUARTERS[:2]))
    assert (dataset.country, dataset.notes, dataset.sources[0].terms) == ("US", ("A note.",), "f")


@pytest.mark.parametrize(
    ("text", "cause"), [("{", "damaged"), ("[]", "damaged"), (json.dumps({"format": 2}), "later")]
)
def test_unreadable_json_is_refused(text, cause):
    with pytest.raises(DataError, match=cause):
        Dataset.from_json(text)


def test_a_dataset_is_a_source_too():
    dataset = load_dataset("bielecki")
    assert load_dataset(dataset) == dataset
    part = load_dataset(dataset, ["spread"], start="2000")
    assert part.frame.equals(dataset.frame.loc["2000Q1":, ["spread"]])
    assert part.notes == dataset.notes


@pytest.mark.parametrize(
    "missing",
    ["2020Q1:2020Q2", ["2020q1", "2020Q2"], "2020:1:2020:2", "2020Q1,2020Q2", "Q1 2020:Q2 2020"],
)
def test_missing_masks_periods(missing):
    frame = pd.DataFrame(VALUES, QUARTERS)
    dataset = load_dataset(frame, missing=missing)
    assert dataset.frame["Δπ"].isna().tolist() == [False, True, True, False]
    assert "treated as missing" in dataset.notes[0]
    assert frame["Δπ"].notna().all()


def test_undated_data_are_cut_by_number():
    frame = load_dataset(pd.DataFrame(VALUES), start=2, end="4", missing="3:3").frame
    assert frame["Δπ"].dropna().to_dict() == {2: 2.0, 4: 1e300}


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"start": "2019Q1"}, "covers 2019Q4 to 2020Q3"),
        ({"start": "2020Q2", "end": "2020Q1"}, "after its end"),
        ({"start": "2020Q5"}, "not a clear date"),
        ({"missing": "2010Q1:2010Q4"}, "outside the sample"),
        ({"missing": "2020Q2:2020Q1"}, "end before they start"),
        ({"missing": "2019:2020"}, "'y' has no value"),
        ({"refresh": True}, "only a recipe"),
    ],
)
def test_a_bad_sample_is_refused(options, cause):
    with pytest.raises(DataError, match=cause):
        load_dataset(pd.DataFrame(VALUES, QUARTERS), **options)


def test_dates_mean_nothing_to_undated_data():
    with pytest.raises(DataError, match="have no dates"):
        load_dataset(pd.DataFrame(VALUES), start="1993Q1")
