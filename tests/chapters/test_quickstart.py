"""The first chapter: its visible code stands alone, and it answers real designs rightly."""

import json

import nbformat
import numpy as np
import pandas as pd
import pytest
from designs import PEAKS, sides, sit_to_stand
from helpers import run_cells, run_visible
from matplotlib.figure import Figure
from scipy import signal

from synlib import analysis
from synlib.cli import main


def envelopes(path):
    x = pd.read_csv(path, index_col="time").to_numpy().T
    for hz, kind in ((40, "high"), (4, "low")):
        sos = signal.butter(4, hz, kind, fs=1000, output="sos")
        x = np.abs(signal.sosfiltfilt(sos, x, padtype="even", padlen=750))
    return x


def test_the_visible_cells_alone_give_the_result_and_the_main_figure():
    names = run_visible("quickstart")
    assert names["fit"].n_synergies == 4
    assert analysis.match_synergies(names["fit"], names["true_weights"]).cosines.min() > 0.98
    assert isinstance(names["figure"], Figure)
    assert [bar.get_height() for bar in names["figure"].axes[0].patches] == list(
        names["fit"].weights[:, 0]
    )


@pytest.mark.parametrize("participant", ["P1", "P2"])
def test_an_affected_leg_has_two_synergies_in_its_own_stride(tmp_path, participant):
    choices = {
        "data": str(sides(tmp_path)),
        "participant": participant,
        "cycle_event": "Foot Strike",
    }
    affected, other = (
        run_cells("quickstart", **choices, side=s).headline for s in ("affected", "unaffected")
    )
    assert (affected["n_synergies"], other["n_synergies"]) == (2, 3)
    assert affected["peak_times"][0] < 0.5
    assert other["peak_times"] == pytest.approx(PEAKS, abs=0.03)


def test_a_long_trial_is_fitted_whole_and_its_first_seconds_are_drawn(tmp_path):
    times = np.arange(7000) / 100
    table = pd.DataFrame(
        {"time": times, "TA": np.sin(3 * times) ** 2, "SOL": np.cos(3 * times) ** 2}
    )
    table.to_csv(tmp_path / "walk.csv", index=False)
    run = run_cells("quickstart", data=str(tmp_path / "walk.csv"), n_restarts=1)
    assert len(run.table("activations")) == 70 * 32
    assert "2240 columns. These are the first 320, which cover 10 s." in run.captions
    assert "The same synergies over the first 10 s" in run.captions


def test_rises_from_a_chair_are_cut_at_their_ends_and_scaled_to_a_maximal_contraction(tmp_path):
    out, study = tmp_path / "out", sit_to_stand(tmp_path / "study")
    (study / "exclusions.csv").write_text("file,cycle,reason\nrise.csv,2,used <b>the</b> arms\n")
    pairs = {
        "cycle_event": "start",
        "end_event": "end",
        "scaling": "reference",
        "reference_condition": "MVC",
    }
    flags = [word for pair in pairs.items() for word in ("-p", *pair)]
    assert main(["run", "quickstart", "--data", str(study), *flags, "--out", str(out)]) == 0
    results = json.loads((out / "results.json").read_text(encoding="utf-8"))
    assert results["headline"]["peak_times"] == pytest.approx(PEAKS, abs=0.03)
    # By design VL peaks at a quarter of the MVC. The MVC's noisiest moment is its maximum, so SciPy
    # too finds a little less.
    rises, maximal = (envelopes(study / name) for name in ("rise.csv", "mvc.csv"))
    kept = np.hstack([rises[:, 1000 * start :][:, :1000] for start in (1, 8, 10, 14)])
    levels = list(results["headline"]["peak_of_reference"].values())
    assert levels == pytest.approx(kept.max(axis=1) / maximal.max(axis=1), rel=0.01)
    assert 0.2 < levels[0] < 0.25
    assert pairs.items() <= results["parameters"].items() & results["recipe"].items()
    assert results["left_out"] == ["Movement 2 of rise.csv: excluded: used <b>the</b> arms."]
    assert pd.read_csv(out / "tables" / "ledger.csv")["kept"].tolist() == [1, 0, 1, 1, 1]
    # The steps' sentences are one paragraph, and the figure that showed itself is there once.
    _, paragraph = (out / "methods.md").read_text(encoding="utf-8").strip().split("\n\n")
    assert (
        paragraph.index("Of 5 movements, 4")
        < paragraph.index("Synergies were")
        < paragraph.index("unit length")
    )
    report = (out / "report.html").read_text(encoding="utf-8")
    assert (report.count("We analysed 6"), report.count("<b>the"), report.count("&lt;Drawing")) == (
        1,
        0,
        0,
    )
    cells = nbformat.read(out / "quickstart.ipynb", as_version=4).cells
    images = [
        own
        for cell in cells
        for own in cell.get("outputs", [])
        if "image/png" in own.get("data", {})
    ]
    assert len(images) == len(list(out.glob("figures/*.png"))) == 5
