"""Uses the lab's page in headless Chromium, as a student would.

usage: browser_test.py BUILD_FOLDER [--screenshots FOLDER] [TEST ...]
"""

import argparse
import math
import re
import shlex
import subprocess
import sys
import tempfile
import time
import unittest
from pathlib import Path
from typing import Any
from urllib.parse import parse_qsl, urlencode

sys.dont_write_bytecode = True

from webdriver import END, ENTER, LEFT, RELEASE, RIGHT, SHIFT, SPACE, TAB, Browser, start, stop

IDLE = """document.querySelector('[aria-busy]')
    && !document.querySelector('[aria-busy=true]:not([hidden])')"""
OVERFLOWING = """[...document.querySelectorAll('html, #settings, figcaption')]
    .filter(part => part.scrollHeight > part.clientHeight || part.scrollWidth > part.clientWidth)"""
LISTEN = """void (AudioBufferSourceNode.prototype.start = function () {
    window.heard = this.buffer.getChannelData(0);
})"""
VERDICT = "#mechanism .remark"
DIAGRAM = "#diagram .surface"
BALL = {"model": "bouncing-ball", "range": "1.3:1.65", "set.amplitude": "1.35"}
# With e = 0.5, a bounce doubles at A^2 = (pi (1 - e)/(1 + e))^2 + (2 (1 + e^2)/(1 + e)^2)^2.
BALL_DOUBLING = math.hypot(math.pi / 3, 2 * 1.25 / 2.25)
LINEAR = """# <b>Linear</b> oscillator
param omega = 2
state x = 0
state v = 0
period 2*pi/omega
x' = v
v' = cos(omega*t) - 0.5*v - x
"""
DROP = """param e = 0.9
state x = 1 [m]      # height
state v = 0 [m/s]    # velocity
force F = impact(x, e)
x' = v
v' = F - 9.81
"""
HYSTERESIS = (
    "model=impact-oscillator&set.wall=1&set.omega=1.5&sweep=amplitude&range=0.2:1.4&start=both"
    "&set.amplitude=0.8&section=peak:v&show=v"
)
# Its motion without impacts has this greatest velocity, for a unit of amplitude.
QUIET_SPEED = 1.5 / math.hypot(1 - 1.5**2, 0.1 * 1.5)
IS_SHADED = """Promise.all([import('/lobes.js'), import('/layers.js')]).then(([{lobes}, layers]) => {
    const pen = new OffscreenCanvas(lobes.width, lobes.height).getContext('2d');
    layers.drawLayer(pen, lobes.frame, lobes.scene.layers.find(l => l.label === 'stable'));
    return pen.isPointInPath(lobes.frame.x(arguments[0]), lobes.frame.y(arguments[1]));
})"""
READ_LABELS = """void (window.labels = new Set(),
    CanvasRenderingContext2D.prototype.fillText = function (text) {
        if (this.canvas.closest('#mechanism')) labels.add(text);
    })"""


class PageTest(unittest.TestCase):
    graze: Path
    screenshots: Path | None
    folder: Path
    browser: Browser
    url: str

    @classmethod
    def setUpClass(cls) -> None:
        cls.folder = Path(cls.enterClassContext(tempfile.TemporaryDirectory()))
        lab, cls.url = start(
            [str(cls.graze), "lab", "--no-browser", "--port", "0"], r"(http://127\S+/)"
        )
        cls.addClassCleanup(stop, lab)
        cls.browser = Browser(cls.folder)
        cls.addClassCleanup(cls.browser.close)

    def setUp(self) -> None:
        self.browser.resize(1280, 720)
        self.prefer_motion("reduce")

    def tearDown(self) -> None:
        self.photograph(self.id().split(".test_")[-1])
        self.assertEqual(self.browser.complaints(), [])

    def prefer_motion(self, value: str) -> None:
        self.browser.devtools(
            "Emulation.setEmulatedMedia",
            features=[{"name": "prefers-reduced-motion", "value": value}],
        )

    def photograph(self, name: str) -> None:
        if self.screenshots:
            self.browser.screenshot(self.screenshots / f"{name}.png")

    def settle(self) -> None:
        self.browser.until(IDLE)
        self.browser.evaluate(
            "new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))"
        )

    def open(self, choices: dict[str, str]) -> None:
        self.visit(urlencode(choices))

    def visit(self, fragment: str) -> None:
        self.browser.visit(f"{self.url}#{fragment}")
        self.settle()

    def choices(self) -> dict[str, str]:
        return dict(parse_qsl(self.browser.evaluate("location.hash.slice(1)")))

    def expect(self, selector: str, text: str) -> None:
        self.browser.until(
            "document.querySelector(arguments[0]).textContent.includes(arguments[1])",
            selector,
            text,
        )

    def inspect(self, module: str, expression: str) -> Any:
        return self.browser.evaluate(f"import('/{module}.js').then(page => {expression})")

    def layer(self, module: str, plot: str, label: str) -> dict[str, list[float]]:
        self.settle()
        found: dict[str, list[float]] = self.inspect(
            module, f"page.{plot}.scene.layers.find(l => l.label === '{label}')"
        )
        self.assertTrue(found and found["x"], f"{plot} shows no {label}")
        return found

    def pixel(self, plot: str, x: float, y: float) -> tuple[float, float]:
        left, top = self.inspect(
            plot, f"(box => [box.left, box.top])(page.{plot}.surface.getBoundingClientRect())"
        )
        across, down = self.inspect(plot, f"[page.{plot}.frame.x({x}), page.{plot}.frame.y({y})]")
        return left + across, top + down

    def mechanism(self) -> str:
        self.settle()
        return str(
            self.browser.evaluate(
                "document.querySelector('#mechanism canvas + canvas').toDataURL()"
            )
        )

    def run_graze(self, command: str) -> bytes:
        words = [str(self.graze), *shlex.split(command)[1:]]
        return subprocess.run(
            words, cwd=self.folder, check=True, capture_output=True, timeout=60
        ).stdout

    def save(self, button: str, name: str) -> bytes:
        path = self.folder / name
        path.unlink(missing_ok=True)
        self.browser.click(button)
        deadline = time.monotonic() + 30
        while not (path.exists() and path.stat().st_size) and time.monotonic() < deadline:
            time.sleep(0.03)
        return path.read_bytes()

    def test_first_screen(self) -> None:
        self.open({})
        self.expect(VERDICT, "chaotic")
        self.assertGreater(len(self.layer("diagram", "diagram", "")["x"]), 10000)
        for width, height in (1920, 1080), (1280, 720):
            self.browser.resize(width, height)
            self.settle()
            self.photograph(f"first_screen_{height}")
            self.assertEqual(self.browser.evaluate(OVERFLOWING), [])

    def test_every_model_moves(self) -> None:
        self.open({"view": "motion"})
        names = self.browser.evaluate(
            "[...document.querySelector('#model').options].map(o => o.value)"
        )
        self.assertGreaterEqual(len(names), 10)
        for name in names:
            with self.subTest(name):
                self.browser.click(f"#model [value='{name}']")
                self.expect("#command", f"simulate {name}")
                before = self.mechanism()
                self.browser.type("#moment", RIGHT * 9)
                self.assertNotEqual(self.mechanism(), before)
                self.assertEqual(self.browser.read("#history .problem"), "")
                self.photograph(name)

    def test_click_zoom_and_back(self) -> None:
        self.open(BALL)
        self.expect(VERDICT, "period 1")
        self.browser.drag(self.pixel("diagram", BALL_DOUBLING + 0.05, 3))
        self.expect(VERDICT, "period 2")
        self.browser.drag(self.pixel("diagram", 1.5, 3), self.pixel("diagram", 1.6, 3))
        low, high = map(float, self.choices()["range"].split(":"))
        self.assertAlmostEqual(low, 1.5, delta=0.002)
        self.assertAlmostEqual(high, 1.6, delta=0.002)
        self.expect("#command", f"amplitude={low}:{high}")
        self.browser.call("/back", {})
        self.expect("#command", "amplitude=1.3:1.65")
        self.browser.call("/back", {})
        self.expect(VERDICT, "period 1")

    def test_keyboard_alone(self) -> None:
        self.open(BALL)
        reached: list[str] = []
        for _ in range(30):
            self.browser.type(":focus" if reached else "nav button", TAB)
            reached.append(
                self.browser.evaluate(
                    "document.activeElement.id || document.activeElement.className"
                )
            )
            if reached[-1] == "copy-link":
                break
        self.assertLessEqual(
            {"edit", "model", "control", "branches", "surface", "play", "save-csv"}, set(reached)
        )
        self.browser.type(DIAGRAM, RIGHT * 30 + ENTER)
        self.assertAlmostEqual(float(self.choices()["set.amplitude"]), 1.3 + 0.8 * 0.35)
        self.expect(VERDICT, "period 2")
        self.browser.type(DIAGRAM, SHIFT + LEFT * 20 + RELEASE + ENTER)
        self.assertEqual(self.choices()["range"], "1.51:1.58")
        self.browser.type("#branches", SPACE)
        self.assertAlmostEqual(
            self.layer("diagram", "diagram", "flip")["x"][0], BALL_DOUBLING, places=5
        )
        self.assertGreater(
            min(filter(None, self.layer("diagram", "diagram", "unstable")["x"])),
            BALL_DOUBLING - 1e-5,
        )

    def test_grazing_and_both_ways(self) -> None:
        settings = {"set.omega": "1.3", "set.wall": "1", "set.amplitude": "0.68"}
        self.open(
            {
                "model": "impact-oscillator",
                "sweep": "amplitude",
                "range": "0.1:0.8",
                "start": "both",
                **settings,
            }
        )
        self.browser.click("#grazing")
        touching = math.hypot(1 - 1.3**2, 0.1 * 1.3)
        self.assertLess(
            min(abs(x - touching) for x in self.layer("diagram", "diagram", "grazing")["x"]), 1e-6
        )
        # Below grazing, the way up has no impacts and the way down still has.
        down = self.layer("diagram", "diagram", "sweeping down")
        _, height = min(zip(down["x"], down["y"]), key=lambda point: abs(point[0] - 0.68))
        impacts = "page.timeHistory.scene.layers.find(l => l.label === 'impact').x.length"
        self.assertEqual(self.inspect("stage", impacts), 0)
        self.browser.drag(self.pixel("diagram", 0.68, height))
        self.settle()
        self.assertGreater(self.inspect("stage", impacts), 0)

    def sweep_at(self, label: str, amplitude: float) -> float:
        sweep = self.layer("diagram", "diagram", label)
        return min(zip(sweep["x"], sweep["y"]), key=lambda point: abs(point[0] - amplitude))[1]

    def test_a_zoom_keeps_both_branches(self) -> None:
        def check(amplitude: float) -> None:
            quiet = QUIET_SPEED * amplitude
            self.assertAlmostEqual(self.sweep_at("sweeping up", amplitude), quiet, delta=0.002)
            self.assertGreater(self.sweep_at("sweeping down", amplitude), quiet + 1)

        self.visit(HYSTERESIS)
        self.browser.drag(self.pixel("diagram", 0.36, 1.9), self.pixel("diagram", 0.5, 2.6))
        check(0.48)
        self.browser.drag(self.pixel("diagram", 0.46, 2.2), self.pixel("diagram", 0.49, 2.2))
        check(0.48)
        self.browser.type(DIAGRAM, "-")
        check(0.48)
        before = self.layer("diagram", "diagram", "sweeping down")
        self.open(self.choices())
        self.assertEqual(self.layer("diagram", "diagram", "sweeping down"), before)
        self.browser.click("#export [value='Diagram, sweeping down']")
        self.expect("#command", "amplitude=0.4")
        self.settle()
        rows = self.run_graze(self.browser.read("#command")).decode().splitlines()[1:]
        self.assertEqual([float(row.split(",")[2]) for row in rows], before["y"])
        self.visit(HYSTERESIS)
        self.browser.drag(self.pixel("diagram", 1.1, 1.2), self.pixel("diagram", 1.35, 2))
        check(1.2)
        speeds = self.inspect("stage", "page.timeHistory.scene.layers[0].y")
        self.assertAlmostEqual(max(speeds), QUIET_SPEED * 0.8, delta=0.01)

    def test_an_address_may_have_units(self) -> None:
        self.visit("view=milling&cut=bench1&cut.depth=2000um&cut.immersion=5%")
        self.browser.click("#export [value='Time history']")
        self.expect("#command", "depth=2mm immersion=5%")
        for fragment, command in [
            ("cut=bench1&cut.direction=up&speeds=8krpm:9krpm", "=up --sweep speed=8000:9000"),
            ("view=motion&set.frequency=3000rpm&set.amplitude=0.1mm", "amplitude=0.0001"),
            ("view=motion&set.frequency=50Hz&control=off&transient=no", "=50 --cycles 600"),
            ("range=50:51Hz&start=fresh", "frequency=50:51:600"),
        ]:
            with self.subTest(fragment):
                self.visit(fragment)
                self.expect("#command", command)

    def test_an_address_that_cannot_be_read_draws_nothing(self) -> None:
        for fragment, culprit in [
            ("", "set.frequncy=50"),
            ("", "set.frequency=50mm"),
            ("", "set.frequency=50,5"),
            ("", "set.frequency="),
            ("set.e=0.5", "set.e=0.6"),
            ("", "frequency=50"),
            ("", "set.g=0.1"),
            ("", "law=u=-v"),
            ("", "view=lobes"),
            ("", "start=sideways"),
            ("", "grazing=maybe"),
            ("", "show=y"),
            ("", "section=peak:y"),
            ("", "sweep=omega"),
            ("", "duration=10"),
            ("", "range=50:30"),
            ("", "range=30-50"),
            ("sweep=amplitude", "range=0.05:0.1mm"),
            ("view=milling", "set.depth=2"),
            ("view=milling", "cut.depth=2kg"),
            ("view=milling", "cut.dept=2"),
            ("view=milling", "depths=0:deep"),
        ]:
            with self.subTest(culprit):
                self.visit(f"{culprit}&{fragment}")
                self.assertIn(culprit.split("=")[0] + "=", self.browser.read("#address-error"))
                self.assertEqual(self.browser.read(VERDICT), "")
        self.visit("view=motion&set.frequency=50Hz")
        self.browser.evaluate("location.hash += '&set.frequncy=60'")
        self.expect("#address-error", "no 'frequncy'")
        self.photograph("misread")
        self.browser.click("#leave-out")
        self.expect(VERDICT, "period")
        self.assertEqual(self.choices(), {"view": "motion", "set.frequency": "50"})

    def test_the_pages_own_addresses_can_be_read(self) -> None:
        self.visit("control=on&set.g=0.1&sweep=g&range=0:0.01&show=q")
        self.browser.click("#control")
        self.settle()
        self.open(self.choices())
        self.assertEqual(self.choices(), {"control": "off", "set.g": "0.1", "show": "q"})
        self.browser.click("#edit")
        self.browser.replace("#source", DROP)
        self.expect("#command", "edited.model --sweep e=")
        self.open(self.choices())
        self.assertEqual(self.browser.read("#address-error"), "")

    def test_the_links_of_the_worksheets_can_be_read(self) -> None:
        root = Path(__file__).parents[2]
        for page in [*root.glob("labs/worksheets/*.md"), root / "docs/lab.md"]:
            for fragment in re.findall(r"8642/#([^)\s]+)", page.read_text()):
                with self.subTest(fragment):
                    self.browser.visit(f"{self.url}#{fragment}")
                    self.expect("#command", "graze")

    def test_a_rate_is_not_drawn_as_a_mass(self) -> None:
        self.open({"view": "motion", "text": DROP})
        self.photograph("drop_at_rest")
        self.browser.evaluate(READ_LABELS)
        self.browser.type("#moment", RIGHT)
        self.settle()
        self.assertEqual(self.browser.evaluate("[...labels]"), ["height"])

    def test_controls_have_names(self) -> None:
        for view in "motion", "milling":
            self.open({"view": view, "control": "on"})
            nodes = self.browser.devtools("Accessibility.getFullAXTree")["nodes"]
            roles = {
                "button",
                "slider",
                "textbox",
                "combobox",
                "switch",
                "checkbox",
                "image",
                "application",
            }
            controls = [node for node in nodes if node.get("role", {}).get("value") in roles]
            self.assertGreater(len(controls), 20)
            self.assertEqual([node for node in controls if not node["name"]["value"]], [])

    def test_a_drag_ends_on_its_last_value_and_is_one_step_of_back(self) -> None:
        self.open({"view": "motion", **BALL})
        self.browser.evaluate(
            """(async () => {
            const slider = document.querySelector("[type=range][data-key='set.amplitude']");
            for (let step = 136; step <= 160; step++) {
                slider.value = step / 100;
                slider.dispatchEvent(new Event("input"));
                await new Promise(done => setTimeout(done, 5));
            }
        })()"""
        )
        self.expect("#command", "amplitude=1.6 ")
        self.expect(VERDICT, "period 2")
        self.browser.call("/back", {})
        self.expect("#command", "amplitude=1.35 ")

    def test_control_puts_off_the_doubling(self) -> None:
        # Long's law stiffens the beam by a fifth, which moves the doubling from 34 Hz by sqrt(1.2).
        self.open({"view": "motion"})
        self.browser.replace("[type=text][data-key='set.frequency']", "34.4" + ENTER)
        self.expect(VERDICT, "period 2")
        self.browser.click("#control")
        self.expect(VERDICT, "period 1")
        self.expect("#command", "--law")
        self.photograph("control")
        self.browser.replace("#law", "u=-nonsense" + ENTER)
        self.expect("#law-error", "nonsense")

    def test_edited_equations(self) -> None:
        self.open({"view": "motion", "edit": "on", "text": LINEAR})
        self.expect("#subject", "<b>Linear</b>")
        heights = self.inspect("stage", "page.timeHistory.scene.layers[0].y")
        self.assertAlmostEqual(max(heights), 1 / math.hypot(1 - 2**2, 0.5 * 2), places=3)
        self.photograph("edited")
        self.browser.type("#source", END + "let y = omga*x")
        self.expect("#source-error", "Line 8")
        self.assertEqual(self.browser.read("#source-lines mark"), "omga")
        self.browser.call("/refresh", {})
        self.expect("#source-error", "omega")
        self.assertEqual(
            self.save("#save-source", "edited.model").decode(), LINEAR + "let y = omga*x"
        )

    def test_a_model_that_blows_up(self) -> None:
        self.open({"text": "state x = 1\nx' = x^2\n"})
        self.assertNotEqual(self.browser.read("#history .problem"), "")
        self.browser.click("[data-tab=motion]")
        self.browser.click("#model [value=bouncing-ball]")
        self.expect(VERDICT, "period")
        self.assertEqual(self.browser.read("#history .problem"), "")

    def test_exports_agree_with_the_command(self) -> None:
        self.open({**BALL, "set.e": "0.51"})
        self.assertEqual(
            self.save("#save-csv", "bouncing-ball-diagram.csv"),
            self.run_graze(self.browser.read("#command")),
        )
        picture = self.save("#save-picture", "bouncing-ball.png")
        self.assertTrue(picture.startswith(b"\x89PNG") and len(picture) > 50000)
        if self.screenshots:
            (self.screenshots / "exported.png").write_bytes(picture)
        self.browser.devtools(
            "Browser.grantPermissions",
            permissions=["clipboardReadWrite", "clipboardSanitizedWrite"],
        )
        self.browser.click("#copy-command")
        self.expect("#toast", "copied")
        self.assertEqual(
            self.browser.evaluate("navigator.clipboard.readText()"), self.browser.read("#command")
        )

    def test_a_history_is_what_its_command_prints(self) -> None:
        self.open({"view": "motion", "model": "beam-soft"})
        self.assertEqual(
            self.save("#save-csv", "beam-soft-time-history.csv"),
            self.run_graze(self.browser.read("#command")),
        )

    def test_recording(self) -> None:
        self.run_graze("graze record beam-soft --sweep frequency=35.9:35:4 --noise 1% -o rig.wav")
        self.open({"model": "beam-soft", "range": "34.8:36"})
        self.browser.evaluate(
            """(dataTransfer => {
            dataTransfer.items.add(new File(["not a recording"], "notes.txt"));
            document.body.dispatchEvent(new DragEvent("drop", {dataTransfer, bubbles: true}));
        })(new DataTransfer())"""
        )
        self.expect("#recording-error", "notes.txt")
        self.browser.type("#recording-file", str(self.folder / "rig.wav"))
        self.expect("#recording-name", "35 Hz")
        self.browser.click("#match-recording")
        self.assertAlmostEqual(float(self.choices()["set.frequency"]), 35, places=2)
        model, recorded = (
            max(self.layer("stage", "timeHistory", label)["y"]) for label in ("model", "recording")
        )
        self.assertAlmostEqual(recorded / model, 1, delta=0.05)
        steps = {round(x, 1) for x in self.layer("diagram", "diagram", "recording")["x"]}
        self.assertEqual(steps, {35, 35.3, 35.6, 35.9})
        self.browser.click("#section [value='peak:x_dot']")
        self.expect("#recording-name", "choose the section peak:x.")
        self.settle()
        labels = self.inspect("diagram", "page.diagram.scene.layers.map(l => l.label)")
        self.assertNotIn("recording", labels)

    def test_milling(self) -> None:
        # Long (2006) finds this cut stable at 1.1 mm and of period two at 2.4 mm.
        self.open({"view": "milling", "speeds": "13000:16000"})
        self.expect(VERDICT, "stable")
        self.browser.evaluate(LISTEN)
        self.browser.drag(self.pixel("lobes", 14200, 2.4))
        self.expect(VERDICT, "period 2")
        self.assertGreater(
            self.browser.until("window.heard?.reduce((a, b) => Math.max(a, b))"), 0.1
        )

    def test_the_lobes_have_islands(self) -> None:
        # Worksheet 6, Q7: stability is lost at 1.963 mm, regained at 2.794 and lost at 3.776.
        self.visit(
            "view=milling&cut=bench1&speeds=7200:8200&depths=0:5&cut.speed=7700&cut.depth=3.2"
            "&cut.immersion=5"
        )
        self.expect(VERDICT, "stable")
        self.assertEqual(
            [
                self.browser.evaluate(IS_SHADED, 7700, depth)
                for depth in (1.9, 2.02, 2.74, 2.85, 3.72, 3.83)
            ],
            [True, False, False, True, True, False],
        )
        self.assertEqual(
            self.save("#save-csv", "milling-lobes.csv"),
            self.run_graze(self.browser.read("#command")),
        )
        self.expect("#command", "--max-depth 5 --all")

    def test_it_plays_unless_motion_is_unwanted(self) -> None:
        self.open({"view": "motion"})
        still = self.mechanism()
        self.assertEqual(self.mechanism(), still)
        self.prefer_motion("no-preference")
        self.expect("#play", "Pause")
        self.settle()
        self.assertNotEqual(self.mechanism(), still)


def main() -> None:
    parser = argparse.ArgumentParser(description="Uses the lab's page in headless Chromium.")
    parser.add_argument("build", type=Path)
    parser.add_argument("tests", nargs="*", help="parts of the names of the tests to run")
    parser.add_argument("--screenshots", type=Path, metavar="FOLDER")
    arguments = parser.parse_intermixed_args()
    PageTest.graze = (arguments.build / "graze").resolve()
    PageTest.screenshots = arguments.screenshots
    if arguments.screenshots:
        arguments.screenshots.mkdir(parents=True, exist_ok=True)
    unittest.main(argv=[sys.argv[0], *(f"-k{name}" for name in arguments.tests)])


if __name__ == "__main__":
    main()
