"""Opens the pages that ackbook writes in Chromium, and uses them. ci/browser runs this."""

import json
import os
import re
import shutil
import subprocess
import tempfile
import unittest
from pathlib import Path
from typing import Any, ClassVar

from playwright.sync_api import Browser, FloatRect, Locator, expect, sync_playwright

TWO_CELLS = "examples/two-cells.json"
HOSTILE = "</title></svg><img src=x onerror=alert(1)><script>alert(2)</script>\"'&amp;{{ 7*7 }}"
LIT = re.compile(r"\blit\b")
# Without these, Chromium itself talks to its maker's servers.
QUIET = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-quic",
    "--disable-sync",
    "--no-first-run",
]

Json = dict[str, Any]


def example(path: str) -> Json:
    scenario: Json = json.loads(Path(path).read_text())
    return scenario


def box(locator: Locator) -> FloatRect:
    found = locator.locator(".box").bounding_box()
    assert found is not None
    return found


class Pages(unittest.TestCase):
    browser: ClassVar[Browser]
    folder: ClassVar[Path]

    @classmethod
    def setUpClass(cls) -> None:
        chromium = shutil.which("chromium")
        assert chromium, "chromium is not on PATH"
        playwright = cls.enterClassContext(sync_playwright())
        cls.browser = playwright.chromium.launch(executable_path=chromium, args=QUIET)
        cls.addClassCleanup(cls.browser.close)
        scratch = cls.enterClassContext(tempfile.TemporaryDirectory())
        cls.folder = Path(os.environ.get("KEEP") or scratch)
        cls.folder.mkdir(parents=True, exist_ok=True)

    def setUp(self) -> None:
        self.name = self.id().rsplit(".test_")[-1]
        self.faults: list[str] = []
        self.requests: list[str] = []
        self.opened: list[str] = []
        context = self.browser.new_context(viewport={"width": 1280, "height": 1000}, offline=True)
        self.addCleanup(context.close)
        self.page = context.new_page()
        # These only bound a hang. A busy machine must not fail the test.
        self.page.set_default_timeout(120_000)
        expect.set_options(timeout=60_000)
        self.page.on("request", lambda request: self.requests.append(request.url))
        self.page.on("pageerror", lambda error: self.faults.append(str(error)))
        # A request that the page's own policy blocks shows here.
        self.page.on("console", lambda message: self.faults.append(message.text))
        self.page.on("dialog", lambda dialog: self.faults.append(dialog.message))

    def tearDown(self) -> None:
        if os.environ.get("KEEP"):
            self.page.screenshot(path=self.folder / f"{self.name}.png")
        self.assertEqual(self.faults, [])
        self.assertEqual(self.requests, self.opened, "a page must load nothing but itself")

    def lines(self, name: str, objects: list[Json]) -> str:
        path = self.folder / f"{self.name}-{name}.jsonl"
        path.write_text("".join(json.dumps(it) + "\n" for it in objects))
        return str(path)

    def open(self, *args: str, status: int = 0) -> Path:
        path = self.folder / f"{self.name}.html"
        command = [os.environ["ACKBOOK"], *args, "--html", str(path)]
        run = subprocess.run(command, capture_output=True, text=True, check=False)
        self.assertEqual(run.returncode, status, run.stderr)
        self.opened.append(path.as_uri())
        self.page.goto(path.as_uri())
        return path

    def titled(self, kind: str, text: str) -> Locator:
        return self.page.locator(f".report .{kind}", has=self.page.locator("title", has_text=text))

    def assert_linked(self, bit: Locator, card: Locator) -> None:
        """Pointing at either lights the other, and no other PDSCH."""
        for source, other in [(bit, card), (card, bit)]:
            self.page.locator("h1").hover()
            expect(self.page.locator(".lit")).to_have_count(0)
            unlit = other.locator(".box").evaluate("box => getComputedStyle(box).strokeWidth")
            source.locator(".box").hover(position={"x": 5, "y": 12})
            expect(other).to_have_class(LIT)
            expect(other.locator(".box")).not_to_have_css("stroke-width", unlit)
            expect(self.page.locator(".card.lit")).to_have_count(1)

    def test_explain_links_bits_and_pdschs(self) -> None:
        self.open("explain", TWO_CELLS)
        for index in range(6):
            card = self.titled("card", f"events[{index}]")
            self.assert_linked(self.titled("bit", f"bit {index} is"), card)
        self.titled("bit", "bit 3 is").hover()
        expect(self.page.locator("#status")).to_contain_text("missed DCI: cell 1, slot 2")
        expect(self.page.locator("tr.lit")).to_contain_text("T2_GAP_BIT")

    def test_the_keyboard_links_them_too(self) -> None:
        self.open("explain", TWO_CELLS)
        self.page.locator(".case > summary").focus()
        self.page.keyboard.press("Tab")
        expect(self.titled("card", "events[0]")).to_be_focused()
        expect(self.titled("bit", "bit 0 is")).to_have_class(LIT)
        self.titled("bit", "bit 0 is").focus()
        self.page.keyboard.press("Tab")
        expect(self.page.locator(".card.lit")).to_contain_text("events[1]")

    def test_numerologies_line_up_and_words_back_the_colours(self) -> None:
        self.open("explain", TWO_CELLS)
        # Slot 2 at 15 kHz is slots 4 and 5 at 30 kHz.
        first, coarse, second = (box(self.titled("card", f"events[{n}]")) for n in (2, 3, 4))
        self.assertAlmostEqual(coarse["x"], first["x"], delta=1)
        right = second["x"] + second["width"]
        self.assertAlmostEqual(coarse["x"] + coarse["width"], right, delta=1)
        outcomes = self.page.locator(".report .card .outcome")
        expect(outcomes).to_have_text(["ACK", "ACK", "ACK", "NACK", "ACK", "missed", "PUCCH"])
        expect(self.page.locator(".report text", has_text="7 DFU").first).to_be_visible()

    def test_type1_shows_its_occasions_and_why_some_are_pruned(self) -> None:
        scenario = example("examples/tdd-config.json")
        scenario["events"] = [{"type": "pdsch", "slot": 5, "k1": 4}]
        self.open("explain", self.lines("scenario", [scenario]))
        expect(self.page.locator(".report .occasion")).to_have_count(4)
        self.titled("occasion", "slot 7").hover()
        expect(self.page.locator(".bit.lit")).to_contain_text(["bit 4 is", "bit 5 is"])
        self.page.locator(".report .pruned").hover()
        expect(self.page.locator("#status")).to_contain_text("slot 4 (k1 5): every row hits uplink")

    def test_a_wide_timeline_scrolls_to_the_pdsch(self) -> None:
        scenario = example(TWO_CELLS)
        scenario["config"]["cells"] = [{"dlBwps": [{"subcarrierSpacing": 30}]}]
        scenario["events"] = [
            {"type": "pdsch", "slot": 3 * n, "k1": 60 - 3 * n, "harq": n % 8, "cdai": n % 4}
            for n in range(20)
        ]
        self.open("explain", self.lines("scenario", [scenario]))
        last = self.titled("card", "events[19]")
        expect(last).not_to_be_in_viewport()
        self.titled("bit", "bit 19 is").hover()
        expect(last).to_be_in_viewport()

    def test_check_opens_with_totals_and_diagnosis(self) -> None:
        self.open(
            "check", "examples/scenarios.json", "--answers", "examples/answers.jsonl", status=1
        )
        for text in ["Totals by clause", "consistent with"]:
            expect(self.page.locator("header").get_by_text(text).first).to_be_in_viewport()
        expected, actual = (
            self.titled("bit", f"{who}: bit 0 is") for who in ("expected", "actual")
        )
        self.assertEqual(box(expected)["x"], box(actual)["x"])
        self.assertLess(box(actual)["y"] - box(expected)["y"], 2 * box(expected)["height"])
        expect(self.page.locator(".unequal").first).to_have_text("≠")
        self.assert_linked(actual, self.titled("card", "It has bit 0."))

    def test_diff_shows_both_sides_and_their_steps(self) -> None:
        self.open("diff", TWO_CELLS, "--to", "type2-cell-reset=once", status=1)
        expect(self.page.locator(".unequal").first).to_be_visible()
        expect(self.page.locator(".report pre")).to_contain_text("T2_SIZE")
        expect(self.page.locator(".report table")).to_have_count(2)
        self.assert_linked(self.titled("bit", "once: bit 0 is"), self.titled("card", "has bit 0."))

    def test_audit_shows_the_log_against_the_expected_bits(self) -> None:
        self.open("audit", "examples/audit/ue.csv", "--rrc", "examples/audit/config.json", status=1)
        first = self.page.locator(".case").first
        expect(first.locator(".unequal").first).to_be_visible()
        self.assert_linked(self.titled("bit", "log: bit 0 is"), first.locator(".card").first)

    def test_names_stay_text(self) -> None:
        scenario = example(TWO_CELLS) | {"name": HOSTILE, "description": HOSTILE, "clause": HOSTILE}
        file = self.lines("scenario", [scenario])
        wrong = {"name": HOSTILE, "reports": [{"slot": 9, "bits": "0", HOSTILE: 1}]}
        log = self.folder / "<img src=x onerror=alert(3)>.csv"
        log.write_text(Path("examples/audit/ue.csv").read_text() + HOSTILE + "\n")
        runs = [
            (0, HOSTILE, ["explain", file, "--trace"]),
            (1, HOSTILE, ["check", file, "--answers", self.lines("answers", [wrong])]),
            (1, HOSTILE, ["check", file, "--answers", self.lines("error", [{"error": HOSTILE}])]),
            (1, HOSTILE, ["diff", file, "--to", "type2-cell-reset=once"]),
            (1, log.name, ["audit", str(log), "--rrc", "examples/audit/config.json"]),
        ]
        for status, text, args in runs:
            with self.subTest(args[0]):
                self.open(*args, status=status)
                expect(self.page.locator("body")).to_contain_text(text)
                expect(self.page.locator("img")).to_have_count(0)
                expect(self.page.locator("script")).to_have_count(1)

    def test_a_thousand_failures(self) -> None:
        names = [f"case-{number:04}" for number in range(1000)]
        scenarios = self.lines("scenarios", [example(TWO_CELLS) | {"name": it} for it in names])
        wrong = [{"slot": 9, "bits": "11110"}]
        answers = self.lines("answers", [{"name": it, "reports": wrong} for it in names])
        path = self.open("check", scenarios, "--answers", answers, status=1)
        self.assertLess(path.stat().st_size, 25 << 20)
        expect(self.page.locator(".case")).to_have_count(1000)
        expect(self.page.locator(".case[open]")).to_have_count(1)
        self.assertLess(self.page.locator("*").count(), 30_000)

        self.page.locator("#search input").fill("CASE-0999")
        expect(self.page.locator("#search output")).to_have_text("1 of 1000")
        last = self.page.locator("#case-1000")
        last.locator("> summary").click()
        self.assert_linked(last.locator(".bit").first, last.locator(".card").first)


if __name__ == "__main__":
    unittest.main()
