import pytest

from synlib import InputError
from synlib.datasets import load
from synlib.datasets.catalog import catalog, data_set
from synlib.publish.run.provenance import checksums


def test_an_absent_set_names_the_command_that_fetches_it(tmp_path, monkeypatch):
    monkeypatch.setenv("SYNLIB_DATA", str(tmp_path))
    with pytest.raises(InputError, match="synlib data fetch seth2019"):
        load("seth2019")
    with pytest.raises(InputError, match="Did you mean 'seth2019'"):
        load("seth2018")


SHAPES = {  # people, conditions, trials, channels, rate
    "armband": (4, 5, 120, 8, 244),
    "kin-mus-uji": (22, 26, 571, 25, 100),
    "lencioni2019": (26, 5, 568, 8, 960),
    "musclesynergies": (1, 1, 1, 13, 1000),
    "musclesynergies-cycles": (15, 1, 15, 13, 200),
    "ninapro-db1": (10, 12, 1200, 32, 100),
    "seth2019": (1, 6, 18, 14, 1000),
}


@pytest.mark.parametrize("name", [pytest.param(n, marks=pytest.mark.data(n)) for n in catalog()])
def test_each_set_has_its_checksums_and_its_published_shape(name):
    entry, study = data_set(name), load(name)
    assert list(checksums(entry.paths).values()) == [f["sha256"] for f in entry.files.values()]
    first = study.trials[0].load()
    shape = map(len, (study.people, study.conditions, study.trials, first.channels))
    assert (*shape, round(first.rate_hz)) == SHAPES[name]
    assert entry.credit in study.source


@pytest.mark.data("lencioni2019")
def test_lencioni_has_its_age_groups_and_only_the_recorded_legs_strides():
    study = load("lencioni2019")
    sizes = study.participants["group"].value_counts().to_dict()
    assert sizes == {"child": 10, "adolescent": 6, "adult": 10}
    assert len(study.person("Subject41").select("Walking").trials) == 12  # of 22 stored


@pytest.mark.data("seth2019")
def test_seths_file_without_a_header_keeps_all_its_rows():
    [path] = (p for p in data_set("seth2019").paths if p.stem == "shrug01")
    recording = load("seth2019").select("shrug_unloaded").trials[0].load()
    rows = path.read_text().strip().splitlines()
    assert recording.n_samples == len(rows)
    assert recording.data[:, 0].tolist() == [float(cell) for cell in rows[0].split()]
