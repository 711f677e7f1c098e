"""The page in a real browser: on a phone, on a desktop, and on paper."""

import html
import json
import os
import re
import shutil
import subprocess

import numpy as np
import pytest

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
pytestmark = pytest.mark.skipif(CHROMIUM is None, reason="there is no chromium on PATH")
FLAGS = (
    "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
    "--disable-component-update --disable-sync --no-pdf-header-footer"
)
# A window cannot be as narrow as a phone, so each width gets a frame. This counts what is cut off in each.
MEASURE = """<script>onload = () => document.body.textContent = JSON.stringify(Array.from(frames, frame => {
    const page = frame.document, width = page.documentElement.clientWidth;
    const all = [...page.querySelectorAll("body *")];
    const cut = all.filter(e => e.getBoundingClientRect().right > width || e.scrollWidth > e.clientWidth + 1);
    return [page.querySelectorAll("td").length, cut.length];
}))</script>"""


@pytest.fixture
def page(run, tmp_path):
    """The widest that tables get: long names, seats, simulations, labelled votes and long counts."""
    scores = np.random.default_rng(1).normal(-np.arange(14)[:, None], 3, (14, 5))
    names = [f"Refurbishment of the {'very' * 2 * (i % 5)} old pavilion number {i}" for i in range(14)]
    rows = [",".join([name, *(f"{x:.2f}" for x in own)]) for name, own in zip(names, scores, strict=True)]
    (tmp_path / "v.csv").write_text("\n".join(["Model,A,B,C,D,E", *rows]))
    flags = ["--layout", "scores", "--votes-in", "columns", "--weight", "*=25", "--top", 3, "--resamples", 40]
    assert run("explain", tmp_path / "v.csv", *flags, "--out", tmp_path / "p.html").exit_code == 0
    return (tmp_path / "p.html").read_text(encoding="utf-8")


def browse(folder, text, *flags):
    (folder / "shown.html").write_text(text, encoding="utf-8")
    as_root = ["--no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0)
    command = [CHROMIUM, *FLAGS.split(), *as_root, f"--user-data-dir={folder / 'profile'}", *flags]
    done = subprocess.run([*command, (folder / "shown.html").as_uri()], capture_output=True, timeout=120)
    assert done.returncode == 0, done.stderr
    return done.stdout.decode()


def test_nothing_is_cut_off_at_any_width(page, tmp_path):
    widths = (320, 375, 480, 600, 768, 900, 1280)
    frames = "".join(f'<iframe width="{width}" srcdoc="{html.escape(page)}"></iframe>' for width in widths)
    found = json.loads(re.search(r"<body>(.*)</body>", browse(tmp_path, frames + MEASURE, "--dump-dom"))[1])
    assert found == [[page.count("<td"), 0]] * len(widths)


@pytest.mark.skipif(not shutil.which("pdftotext"), reason="there is no pdftotext on PATH")
def test_in_print_no_heading_is_parted_from_its_table(page, tmp_path):
    """Each copy starts lower on its first sheet, so that the breaks fall all over the page."""
    head, body = page.split("<body>")
    body = body.replace("<h2>", "<h2>HEADING ").replace("<tbody>\n<tr", "<tbody>\n<tr data-first")
    body = re.sub(r"(data-first.*?<td.*?>)", r"\1ROW ", body)
    body = re.sub(r"HEADING (?=(?:(?!<table).)*?</section>)", "", body, flags=re.S)
    copies = (f'<div style="break-before: page; padding-top: {cm}cm"></div>{body}' for cm in range(0, 24, 3))
    browse(tmp_path, f"{head}<body>{''.join(copies)}", f"--print-to-pdf={tmp_path / 'p.pdf'}")
    sheets = subprocess.check_output(["pdftotext", tmp_path / "p.pdf", "-"]).decode().split("\f")
    assert sum(sheet.count("HEADING") for sheet in sheets) == 8 * page.count("<table")
    assert [sheet.count("HEADING") for sheet in sheets] == [sheet.count("ROW") for sheet in sheets]
