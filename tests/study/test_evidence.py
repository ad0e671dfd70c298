"""The statistics behind the verdicts, against values worked by hand and against simulation."""

import nbformat
import numpy as np
import pandas as pd
import pytest
from scipy import stats

from ascmodel.study import claims, evidence, layout, paper, power, verdicts
from tests.support import ROOT

NOISE = np.tile([-0.1, 0.1], 5)


def test_statistics_worked_by_hand():
    assert evidence.holm([0.04, 0.01, 0.03]) == pytest.approx([0.06, 0.03, 0.06])
    test = evidence.mean_below([1, 2, 3], 4)  # t = -2 * sqrt(3) on 2 degrees of freedom
    assert (test["p"], test["effect_size"]) == (pytest.approx(1 - (12 / 14) ** 0.5), -2)
    assert test["high"] == pytest.approx(2 + 4.3027 / 3**0.5, abs=1e-4) and test["holds"]
    assert not evidence.mean_above([1, 2, 3], 4)["holds"]
    assert evidence.share_above([True] * 6, 50)["p"] == pytest.approx(2 / 64)
    assert evidence.mean_below([0] * 6, 1)["p"] == pytest.approx(2 / 64)


def test_an_estimate_and_its_interval_keep_their_signs():
    assert evidence.signed([-1, -2, -3]) == "−2.0% (95% interval −4.5 to +0.5; 3 instances)"
    row = evidence.headline("Do so.", "a against b", {"a": [1, 2, 3], "b": [1, 1]}, "", "planned")
    assert [row["a"], row["instances"]] == ["+2.0% (−0.5 to +4.5)", "3 and 2"]
    assert evidence.with_sign(-0.04) == "0.0"


def test_a_mean_is_called_longer_or_shorter_only_if_its_interval_says_so():
    assert evidence.longer_or_shorter([4, 5, 6]) == "5.0% longer"
    assert evidence.longer_or_shorter([-4, -5, -6]) == "5.0% shorter"
    assert evidence.longer_or_shorter([1, 2, 9]) == "not clearly longer or shorter (+4.0%)"


def test_a_mean_in_words_turns_its_interval_with_the_word():
    assert evidence.in_words([-1, -2, -3]) == "2.0% shorter (95% interval -0.5 to 4.5; 3 instances)"
    assert evidence.in_words([1, 2, 3]) == "2.0% longer (95% interval -0.5 to 4.5; 3 instances)"


def test_the_interval_of_a_change_in_total_covers_the_truth():
    rng, covered = np.random.default_rng(0), []
    for _ in range(400):
        new, old = pd.Series(rng.poisson(1, 200)), pd.Series(rng.poisson(2, 200))
        mean, low, high = evidence.interval(evidence.change_in_total(new, old))
        assert mean == pytest.approx(100 * (new.sum() / old.sum() - 1))
        covered.append(low < -50 < high)
    assert np.mean(covered) == pytest.approx(0.95, abs=0.03)


def values(mean, case="paper"):
    return pd.concat({case: pd.Series(mean + NOISE)})


@pytest.mark.parametrize(
    ("number", "at_least", "at_most", "verdict"),
    [
        ("11", 0, 0.5, "supported"),  # below 1
        ("11", 0, 2, "inconclusive"),
        ("11", 1, 1, "inconclusive"),
        ("11", 1.5, 2, "not supported"),
        ("8", 1, 2, "supported"),  # above 0
        ("8", -1, 2, "inconclusive"),
        ("8", -2, -1, "not supported"),
    ],
)
def test_a_verdict_must_hold_at_both_ends_of_the_bracket(number, at_least, at_most, verdict):
    notebook = {"claims": claims, "verdicts": verdicts, "paper": paper, "generations": 1}
    for cell in nbformat.read(layout.notebooks()["07_findings"], as_version=4).cells:
        if "rule" in cell.metadata.get("tags", []):
            exec(cell.source, notebook)
    rows = pd.DataFrame(
        {"block": "paper", "at_least": at_least + NOISE, "at_most": at_most + NOISE}
    )
    notebook["test_bracket"](number, "x", rows)
    assert verdicts.table(verdicts.adjusted(notebook["tests"])).verdict.tolist() == [verdict]

    tests = verdicts.Tests()  # as release 1.1's notebook does it
    tests.add_bracket(number, "x", values(at_most), values(at_least), values(at_most))
    assert verdicts.findings(tests.table()).verdict.tolist() == [verdict]


@pytest.mark.parametrize("milp", [3, 30])
def test_a_ga_that_loses_to_the_start_loses_whatever_the_milp_finds(milp):
    tests, start = verdicts.Tests(), values(3, "arrival")
    tests.add_bracket("1", "x", start, start, values(milp, "arrival"))
    (row,) = verdicts.findings(tests.table()).itertuples()
    assert (row.verdict, row.ours) == ("not supported", "x: +3.0% (+2.9 to +3.1)")


def test_only_a_familys_own_tests_are_adjusted_together():
    tests = verdicts.Tests()
    both = pd.concat([values(-0.2, "arrival"), values(5, "priority")])
    tests.add("5a", pd.DataFrame({"a": both, "b": both}))
    tests.add("4", values(0.8, "arrival").to_frame("c"))
    table = tests.table()
    assert (table.p_holm / table.p).dropna().tolist() == pytest.approx([1, 2, 2])
    findings = verdicts.findings(table)
    assert findings.verdict.tolist() == ["supported", "supported"]
    assert findings.beside.tolist() == ["", "priority decoder, 10 instances: +5.0% (+4.9 to +5.1)"]


def test_power_agrees_with_simulation():
    rng = np.random.default_rng(0)
    p = stats.ttest_1samp(rng.normal(1, 2, (20_000, 25)), 0, axis=1).pvalue
    assert power.of_mean(1, 2, 25, 0.01) == pytest.approx(np.mean(p < 0.01), abs=0.01)
    assert power.of_share(90, 50, 6, 0.05) == pytest.approx(0.9**6)  # only 6 of 6 is significant


def test_the_design_page_states_the_rules_and_samples_in_use():
    page = (ROOT / "docs" / "design.md").read_text("utf-8")
    assert power.markdown() in page
    for number, row in claims.table().iterrows():
        assert f"| {number} | {' | '.join(row)} |" in page


def test_the_words_say_why_a_claim_is_open_and_where_it_does_not_carry_over():
    tests = verdicts.Tests()
    tests.add("4", values(1, "arrival").to_frame("c"))
    tests.add("10", pd.concat([values(-5), values(5, "realistic")]).to_frame("d"))
    supported, _, still_open = verdicts.in_words(tests.table()).split("\n\n")[1::2]
    assert supported.endswith(
        "realistic block, the estimate misses the threshold: +5.0% (+4.9 to +5.1)."
    )
    assert "+1.0% (+0.9 to +1.1) for c, cannot be told from the threshold of 1%" in still_open
