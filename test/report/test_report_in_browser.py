"""The page, as headless Chromium shows it."""

import html
import json
import os
import re
import shutil
import subprocess

import pytest
from report_results import spoiled, true_outputs, write

from ckf_gait_ros.analysis.report import _traces, write_report
from ckf_gait_ros.sim.recording import write_truth
from ckf_gait_ros.sim.wearer import simulate

BROWSER = next(
    filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None
)
pytestmark = pytest.mark.skipif(BROWSER is None, reason="no Chromium or Chrome is on the PATH")

MARKUP = '</script><b class="theirs">Zoë</b> & $name <!--'

_WATCH = """<script>
const problems = [];
addEventListener("error", (event) => problems.push(event.message));
addEventListener("unhandledrejection", (event) => problems.push(String(event.reason)));
addEventListener("securitypolicyviolation", (event) => problems.push(event.blockedURI));
</script>"""
_REPORT = """<script>
const all = (selector) => [...document.querySelectorAll(selector)];
const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
(async () => {
  while (!document.body.dataset.drawn && !problems.length) await pause(20);
  const fetched = performance.getEntriesByType("resource");
  const seen = { text: document.body.innerText, problems, fetched };
  try { ACTIONS } catch (error) { problems.push(String(error)); }
  const result = document.createElement("pre");
  result.textContent = JSON.stringify(seen);
  document.body.replaceChildren(result);
})();
</script>"""


def visit(folder, actions):
    """Open the report, run `actions` in it, and give what they put in `seen`."""
    page = (folder / "report.html").read_text("utf-8").replace("<body>", "<body>" + _WATCH, 1)
    (folder / "visit.html").write_text(page + _REPORT.replace("ACTIONS", actions), "utf-8")
    command = [
        *(BROWSER, "--headless", "--disable-gpu", "--disable-quic", "--no-first-run"),
        *("--disable-background-networking", "--disable-component-update", "--disable-sync"),
        *("--host-resolver-rules=MAP * ~NOTFOUND", f"--user-data-dir={folder / 'profile'}"),
        *(["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []),
        *("--window-size=1240,900", "--virtual-time-budget=20000", "--dump-dom"),
        (folder / "visit.html").as_uri(),
    ]
    shown = subprocess.run(command, capture_output=True, timeout=120, check=True).stdout.decode()
    seen = json.loads(html.unescape(re.search(r"<body[^>]*><pre>(.*?)</pre>", shown, re.S)[1]))
    assert seen["problems"] == [] and seen["fetched"] == []
    assert "This is not a medical device" in seen["text"]
    return seen


@pytest.fixture(scope="module")
def sim():
    return simulate("demo", rate_hz=50)


@pytest.fixture(scope="module")
def seen(sim, tmp_path_factory):
    folder = write(tmp_path_factory.mktemp("report"), spoiled(true_outputs(sim), 1, 3, MARKUP))
    write_truth(sim, folder / "<i>truth.csv")
    details = {"simulated": True, MARKUP: MARKUP}
    write_report(
        folder, name=MARKUP, warnings=[MARKUP], reference=folder / "<i>truth.csv", details=details
    )
    return visit(
        folder,
        """
        seen.title = document.title;
        for (const id of ["cycles", "timeline", "path"]) seen[id] = all(`#${id} .js-line`).length;
        seen.contacts = all("#timeline .hm image").length;
        seen.shades = all("#timeline .shapelayer path").length;
        Plotly.Fx.hover("timeline", { xval: 2, yval: 2.5 }, "xy4");
        await pause(200);
        seen.hover = all("#timeline .hovertext").map((label) => label.textContent).join();
        seen.theirs = all(".theirs, i").length;

        const [canvas, scrub, play] = ["figure", "scrub", "play"].map(byId);
        const colours = () => {
          const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
          return data.filter((red, i) => i % 4 === 0 && red > data[i + 2] + 100).length;
        };
        seen.frames = [50, 150, 160].map((index) => {
          scrub.value = index;
          scrub.dispatchEvent(new Event("input"));
          return { clock: byId("clock").value, leg: colours(), picture: canvas.toDataURL() };
        });
        canvas.dispatchEvent(new PointerEvent("pointermove", { buttons: 1, movementX: 80 }));
        seen.turned = canvas.toDataURL();
        byId("timeline").emit("plotly_click", { points: [{ x: 10, data: {} }] });
        seen.sought = byId("clock").value;

        // The browser's virtual time paints no frames, so a timer paces them.
        window.requestAnimationFrame = (step) => setTimeout(step, 20);
        window.cancelAnimationFrame = clearTimeout;
        play.click();
        await pause(1000);
        play.click();
        await pause(500);
        seen.played = byId("clock").value;
        """,
    )


def test_every_plot_is_drawn_offline(seen):
    assert seen["cycles"] >= 4 * 4 and seen["timeline"] >= 2 * 4 and seen["path"] >= 2
    assert (seen["contacts"], seen["shades"]) == (2, 1)
    for words in ("Simulated data", "Cadence", "Symmetry", "Against the reference", "Lost track"):
        assert words in seen["text"]


def test_the_users_text_stays_text(seen):
    assert seen["theirs"] == 0
    assert seen["title"] == f"Gait report: {MARKUP}"
    assert seen["text"].count(MARKUP) == 4  # heading, warning, reason, detail
    assert "<i>truth.csv" in seen["text"]
    assert seen["hover"] == f"Lost track: {MARKUP}"


def test_the_figure_scrubs_turns_and_plays_and_vanishes_when_not_valid(seen):
    not_valid, first, second = seen["frames"]
    assert [frame["clock"] for frame in seen["frames"]] == ["2.00 s", "6.00 s", "6.40 s"]
    assert not_valid["leg"] == 0 and first["leg"] > 200
    assert len({first["picture"], second["picture"], seen["turned"]}) == 3
    assert seen["sought"] == "10.00 s"
    assert float(seen["played"].removesuffix(" s")) == pytest.approx(11, abs=0.1)


def test_a_long_recording_is_drawn_as_bands(sim, tmp_path, monkeypatch):
    monkeypatch.setattr(_traces, "_CURVES_S", 5.0)
    write_report(write(tmp_path, spoiled(true_outputs(sim), 8, 9)), name="long")
    seen = visit(tmp_path, 'seen.bands = all("#timeline .scatterlayer .js-fill").length;')
    assert seen["bands"] == 4
    assert "This recording is long" in seen["text"] and "Simulated" not in seen["text"]


def test_with_no_valid_row_the_page_shows_why_and_no_figure(sim, tmp_path):
    write_report(write(tmp_path, spoiled(true_outputs(sim), 0, 99)), name="lost")
    seen = visit(tmp_path, 'seen.empty = all(".empty").map((part) => part.id);')
    assert sorted(seen["empty"]) == ["cycles", "path", "player"]
    assert "the knee left its range" in seen["text"] and "0 % of it valid" in seen["text"]
    assert not re.search(r"\b(nan|None|null|undefined)\b", seen["text"], re.I)
