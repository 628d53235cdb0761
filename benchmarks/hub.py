"""A class on the hub of docs/hub.md: each student logs in, runs a chapter and moves a slider, in Chromium.

Run it as root on Linux, with npm and Chromium: .venv/bin/python benchmarks/hub.py
It installs the hub in a temporary folder, serves it on loopback, and then removes its accounts and files.
The browsers share the machine with the hub, so the delays include their work too.
"""

import argparse
import asyncio
import contextlib
import json
import os
import pwd
import re
import secrets
import shutil
import signal
import socket
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import psutil
from playwright.async_api import Browser, Page, async_playwright

HUB = Path(__file__).resolve().parents[1] / "hub"
CHAPTER = "reliability-course/notebooks/02a_nonrepairable_distributions.ipynb"
PATIENCE = 900
MOVES = 10
# From a key on the slider to the new picture loaded in the page, in milliseconds.
MOVE = """async (handle, [moves, pause]) => {
    const image = handle.closest(".widget-vbox").querySelector("img.widget-image"), delays = [];
    for (let n = 0; n < moves; n++) {
        await new Promise(done => setTimeout(done, pause * (0.5 + Math.random())));
        const start = performance.now();
        await new Promise((done, fail) => {
            image.addEventListener("load", done, {once: true});
            setTimeout(() => fail(new Error("The picture did not change.")), 120000);
            const key = n % 2 ? "ArrowLeft" : "ArrowRight";
            handle.dispatchEvent(new KeyboardEvent("keydown", {key, bubbles: true}));
        });
        delays.push(performance.now() - start);
    }
    return delays;
}"""


def processes(name: str) -> list[psutil.Process]:
    uid = pwd.getpwnam(name).pw_uid
    return [each for each in psutil.process_iter(["uids"]) if each.info["uids"].real == uid]


def cpu_seconds(names: list[str]) -> float:
    """The mean over the students, so far."""
    return sum(sum(each.cpu_times()[:2]) for name in names for each in processes(name)) / len(names)


def megabytes(group: list[psutil.Process], kind: str) -> float:
    return sum(getattr(each.memory_full_info(), kind) for each in group) / 1e6


@contextlib.contextmanager
def accounts(group: str, count: int) -> Iterator[dict[str, str]]:
    """New accounts and their passwords. The group's name is random, and theirs begin with it."""
    names = [f"{group}-{number}" for number in range(count)]
    try:
        variables = dict(os.environ, CONFIA_HUB_GROUP=group)
        made = subprocess.check_output([HUB / "add-students", *names], env=variables, text=True)
        yield dict(line.split(",") for line in made.splitlines())
    finally:
        for name in set(names) & {account.pw_name for account in pwd.getpwall()}:
            for each in (left := processes(name)):
                with contextlib.suppress(psutil.NoSuchProcess):
                    each.kill()
            psutil.wait_procs(left, timeout=10)
            subprocess.run(["userdel", "--force", "--remove", name], stderr=subprocess.DEVNULL)
        subprocess.run(["groupdel", group])
        if left_over := [account.pw_name for account in pwd.getpwall() if account.pw_name in names]:
            print(f"Could not remove these accounts: {', '.join(left_over)}", file=sys.stderr)


@contextlib.contextmanager
def serving(folder: Path, group: str) -> Iterator[tuple[str, psutil.Process]]:
    """The recipe's own configuration, but on free ports and for this run's group."""
    with contextlib.ExitStack() as stack:
        sockets = [stack.enter_context(socket.create_server(("127.0.0.1", 0))) for _ in range(3)]
        url, inner, proxy = (f"http://127.0.0.1:{each.getsockname()[1]}" for each in sockets)
    settings = folder / "venv/share/jupyter/lab/settings"
    settings.mkdir(exist_ok=True)
    overrides = {
        "@jupyterlab/notebook-extension:tracker": {"windowingMode": "none"},  # cells out of view exist too
        "@jupyterlab/apputils-extension:notification": {"fetchNews": "false"},
    }
    (settings / "overrides.json").write_text(json.dumps(overrides))
    command = [
        *(folder / "venv/bin/jupyterhub", "-f", folder / "jupyterhub_config.py"),
        *(f"--JupyterHub.bind_url={url}", f"--JupyterHub.hub_bind_url={inner}"),
        *(f"--ConfigurableHTTPProxy.api_url={proxy}", f"--PAMAuthenticator.allowed_groups={group}"),
    ]
    log = folder / "state/log"
    with log.open("w") as file:
        hub = psutil.Popen(command, cwd=folder, env={"PATH": os.environ["PATH"]}, stdout=file, stderr=file)
    try:
        deadline = time.monotonic() + PATIENCE
        while "JupyterHub is now running" not in log.read_text():
            if hub.poll() is not None or time.monotonic() > deadline:
                raise RuntimeError("The hub did not start.")
            time.sleep(0.2)
        yield url, hub
    except Exception:
        print(log.read_text()[-5000:], file=sys.stderr)
        raise
    finally:
        family = [hub, *hub.children(recursive=True)] if hub.poll() is None else []
        if family:
            hub.terminate()
            psutil.wait_procs([hub], timeout=60)
        for each in family:
            with contextlib.suppress(psutil.NoSuchProcess):
                each.kill()


async def log_in(browser: Browser, url: str, name: str, password: str) -> Page:
    page = await browser.new_page(viewport={"width": 1280, "height": 900})  # with cookies of its own
    page.set_default_timeout(1000 * PATIENCE)
    await page.goto(f"{url}/hub/login?next=/hub/user-redirect/lab/tree/{CHAPTER}")
    await page.fill("#username_input", name)
    await page.fill("#password_input", password)
    await page.click("#login_submit")
    return page


async def arrive(browser: Browser, url: str, name: str, password: str) -> Page:
    page = await log_in(browser, url, name, password)
    await page.locator(".jp-StatusBar-TextItem", has_text="| Idle").wait_for()
    return page


async def run_chapter(page: Page, name: str) -> None:
    chapter = Path(pwd.getpwnam(name).pw_dir, CHAPTER)
    assert chapter.owner() == name and not (chapter.parents[1] / "exercises/solutions").exists()
    explorers = chapter.read_text("utf-8").count("cl.explore(")
    await page.locator(".lm-MenuBar-itemLabel", has_text=re.compile("^Run$")).click()
    await page.locator(".lm-Menu-itemLabel", has_text=re.compile("^Run All Cells$")).click()
    await page.locator("img.widget-image").nth(explorers - 1).wait_for()
    await page.locator(".jp-InputPrompt", has_text="*").first.wait_for(state="detached")
    failed = page.locator("[data-mime-type='application/vnd.jupyter.stderr'], .jp-Notebook [role=alert]")
    assert not await failed.count(), await failed.all_inner_texts()
    await page.locator(".noUi-handle").first.scroll_into_view_if_needed()


async def move(page: Page, pause: int) -> list[float]:
    return await page.locator(".noUi-handle").first.evaluate(MOVE, [MOVES, pause])


def report(title: str, delays: list[list[float]]) -> None:
    flat = sorted(delay for student in delays for delay in student)
    middle, high = statistics.median(flat), flat[int(0.95 * (len(flat) - 1))]
    print(f"Slider, {title}: median {middle:.0f} ms, 95 % within {high:.0f} ms, slowest {flat[-1]:.0f} ms")


async def lesson(url: str, hub: psutil.Process, passwords: dict[str, str], chromium: str) -> None:
    names = list(passwords)
    async with async_playwright() as playwright:
        browser = await playwright.chromium.launch(executable_path=chromium)
        page = await log_in(browser, url, names[0], "a mistyped password")
        await page.get_by_text("Invalid username or password").wait_for()
        await page.close()

        start = time.perf_counter()
        pages = await asyncio.gather(*(arrive(browser, url, *account) for account in passwords.items()))
        taken, before = time.perf_counter() - start, cpu_seconds(names)
        print(f"{len(names)} first log-ins at once: {taken:.0f} s for all, {before:.1f} s of CPU each")

        start = time.perf_counter()
        await asyncio.gather(*map(run_chapter, pages, names))
        taken, cpu = time.perf_counter() - start, cpu_seconds(names) - before
        print(f"Chapter 2a, all at once: {taken:.0f} s for all, {cpu:.1f} s of CPU each")

        before = cpu_seconds(names)
        report("one student at a time", [await move(page, 100) for page in pages])
        print(f"CPU for a move: {1000 * (cpu_seconds(names) - before) / MOVES:.0f} ms")
        for title, pause in [("everyone, a move each 2 s", 2000), ("everyone, without a pause", 0)]:
            report(title, await asyncio.gather(*(move(page, pause) for page in pages)))

        students = [processes(name) for name in names]
        for kind, meaning in [("pss", "shared pages divided"), ("rss", "shared pages counted in full")]:
            sizes = [megabytes(student, kind) for student in students]
            middle = statistics.median(sizes)
            print(f"Memory a student, {meaning}: median {middle:.0f} MB, most {max(sizes):.0f} MB")
        kernels = [each for group in students for each in group if "ipykernel_launcher" in each.cmdline()]
        print(f"Of that, {len(kernels)} kernels: {megabytes(kernels, 'rss') / len(kernels):.0f} MB each")
        own = [each for each in [hub, *hub.children(recursive=True)] if each.uids().real == 0]
        print(f"Memory of the hub, its proxy and its culler: {megabytes(own, 'pss'):.0f} MB")
        await browser.close()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--students", type=int, default=10, choices=range(1, 51), metavar="1..50")
    parser.add_argument(
        "--keep",
        type=Path,
        metavar="DIR",
        help="install in DIR/hub-trial and leave it, for a quicker next run",
    )
    options = parser.parse_args()
    chromium = shutil.which(os.environ.get("CONFIA_LAB_BROWSER", "chromium"))
    if os.geteuid() != 0 or not chromium or not shutil.which("npm"):
        sys.exit("This needs root, to make the accounts, and npm and chromium on the PATH.")
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that it cleans up then too
    os.environ.pop("PYTHONPATH", None)
    group = f"confia-{secrets.token_hex(4)}"
    with tempfile.TemporaryDirectory(prefix="confia-hub-") as scratch:
        Path(scratch).chmod(0o755)
        folder = (options.keep or Path(scratch)).resolve() / "hub-trial"  # never a real hub's own folder
        (folder / "jupyterhub_config.py").unlink(missing_ok=True)  # so that it is today's recipe that runs
        (folder / "state/hub.sqlite").unlink(missing_ok=True)
        subprocess.run([HUB / "install", folder], check=True, stdout=subprocess.DEVNULL)
        print(f"{os.cpu_count()} cores, load {os.getloadavg()[0]:.1f} before the class arrives", flush=True)
        with accounts(group, options.students) as passwords, serving(folder, group) as (url, hub):
            asyncio.run(lesson(url, hub, passwords, chromium))


if __name__ == "__main__":
    main()
