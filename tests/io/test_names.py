import pytest

from synlib.io.study.names import guess_from_names


@pytest.mark.parametrize(
    ("files", "expected"),
    [
        (["abd01.exp", "flx21.exp"], ["unnamed abd 01", "unnamed flx 21"]),
        (["walk01.csv", "hop01.csv"], ["unnamed walk 01", "unnamed hop 01"]),
        (["Ann/walk1.csv", "Ann/hop1.csv", "Bo/hop2.csv"], ["Ann walk 1", "Ann hop 1", "Bo hop 2"]),
        (
            ["mvc1.csv", "sub01.csv", "ABC02.csv"],
            ["unnamed mvc 1", "sub01 unnamed ", "ABC02 unnamed "],
        ),
    ],
)
def test_a_numbered_task_is_not_taken_for_a_person(files, expected):
    assert [" ".join(guess.values()) for guess in guess_from_names(files)] == expected
