from pathlib import Path

from pnbench.commands import reproduce
from pnbench.planning.config import shipped_configs


def test_every_config_of_a_paper_is_included():
    of_papers = {name for name in shipped_configs() if "/" in name and "regression" not in name}
    assert of_papers < set(reproduce.experiments())


def test_absent_data_are_listed_and_the_index_links_the_reports(cli, monkeypatch):
    monkeypatch.setattr(reproduce, "experiments", lambda: ["irpn/table4", "opda/figure1"])
    result = cli("reproduce")
    assert result.returncode == 0
    assert "Not run in irpn/table4: news20 is not on this machine" in result.stdout
    index = Path("results/index.html").read_text()
    assert "pnbench data fetch news20" in index
    assert 'href="opda/figure1/report.html"' in index
    assert Path("results/opda/figure1/report.html").exists()


def test_what_does_not_fit_the_time_is_listed(cli, monkeypatch):
    monkeypatch.setattr(reproduce, "experiments", lambda: ["opda/figure1", "opda/figure2"])
    monkeypatch.setattr(reproduce, "_ALLOWED_SECONDS", 0.5)
    result = cli("reproduce")
    assert "Not run in opda/figure1: the time allowed was spent" in result.stdout
    assert "want of time; repeat the command to go on: opda/figure2" in result.stdout
