"""Time the HTML page of a bank in Chromium: `python benchmarks/viewer.py BANK.auto`."""

import argparse
import shutil
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from playwright.sync_api import sync_playwright

from ccgbank_tools.view.pictures import show


@contextmanager
def timed(job: str) -> Iterator[None]:
    start = time.perf_counter()
    yield
    print(f"{job}\t{time.perf_counter() - start:.2f} s")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("bank", type=Path)
    bank = parser.parse_args().bank
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        path = Path(folder, "bank.html")
        with timed("write"):
            show(bank, path, to="html")
        print(f"size\t{path.stat().st_size / 1e6:.1f} MB")
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        with timed("open"):
            page.goto(path.as_uri())
        print(f"shown\t{page.text_content('#count')}")
        for field, text in [("word", "th*"), ("category", r"(S\NP)/NP")]:
            with timed(f"search by {field}"):
                page.fill(f"[name={field}]", text)
        with timed("search by rule"):
            page.select_option("[name=rule]", ">B")


if __name__ == "__main__":
    main()
