"""Downloads, from a server on loopback."""

from pathlib import Path

from sched_gpu import read


def test_fetch(cli, mirror):
    assert read("mk10").routes == [[{0: 7}]]
    (mirror / "mk10.fjs").unlink()
    assert cli("fetch brandimarte").status == 0 and len(list(Path("cache/brandimarte").iterdir())) == 15


def test_fetch_refuses_other_bytes_and_says_what_to_put_where(cli, mirror):
    (mirror / "mk01.fjs").write_text("something else")
    (mirror / "mk02.fjs").unlink()
    assert "SHA-256 is wrong" in cli("solve mk01").err and not list(Path("cache").rglob("*.fjs"))
    done = cli("solve mk02")
    assert (
        done.status == 2
        and "404" in done.err
        and f"save it as {Path('cache/brandimarte/mk02.fjs').resolve()}" in done.err
    )
