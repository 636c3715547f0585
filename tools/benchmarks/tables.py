"""Time the reading of large studies, and the refusal of those past a limit.

    python tools/benchmarks/tables.py [--only list matrix ...]

Each study is generated, then read in a fresh process. Seconds are wall time for `read_study`,
imports included; memory is that process's peak. Needs Linux or macOS.
"""

import argparse
import json
import random
import subprocess
import sys
import tempfile
import time
import zipfile
from pathlib import Path

STOPS = 1001
ROWS = 1_000_000
READ_SECONDS, REFUSE_SECONDS, MEGABYTES = 10, 2, 1000
STUDY = '[network]\nlinks = "links.csv"\nspeed = 30\n[demand]\nfile = "demand.csv"\n'


def entries():
    """A million pairs whose demands nearly all differ, which is the slowest kind to read."""
    generator = random.Random(1)
    for number in range(ROWS):
        origin, step = divmod(number, STOPS - 1)
        yield origin, (origin + step + 1) % STOPS, generator.randint(1, 999_999) / 1e6


def write_list(file):
    """A clean list. Like each writer, returns the total demand, or None if it must be refused."""
    with file.open("w") as stream:
        stream.write("from,to,demand\n")
        stream.writelines(f"S{a},S{b},{riders:.6f}\n" for a, b, riders in entries())
    return sum(riders for *_, riders in entries())


def write_regional(file):
    """The list in UTF-16, with a title, semicolons, decimal commas and an extra column."""
    with file.open("w", encoding="utf-16", newline="\r\n") as stream:
        stream.write("Survey\n\nOrigin;Destination;Trips;Remark\n")
        stream.writelines(f"S{a};S{b};{x:.6f};ok\n".replace(".", ",") for a, b, x in entries())
    return sum(riders for *_, riders in entries())


def write_matrix(file):
    """The same demand as a square matrix."""
    cells = [[0.0] * STOPS for _ in range(STOPS)]
    for origin, destination, riders in entries():
        cells[origin][destination] = riders
    with file.open("w") as stream:
        stream.write("".join(f",S{stop}" for stop in range(STOPS)) + "\n")
        for stop, row in enumerate(cells):
            stream.write(f"S{stop}," + ",".join(f"{riders:.6f}" for riders in row) + "\n")
    return sum(map(sum, cells))


def write_workbook(file):
    """The list as xlsx. Its sheet is written directly, as openpyxl would take a minute."""
    import openpyxl

    def row(number, a, b, last):
        ids = "".join(
            f'<c r="{letter}{number}" t="str"><v>{text}</v></c>'
            for letter, text in (("A", a), ("B", b))
        )
        kind = ' t="str"' if isinstance(last, str) else ""
        return f'<row r="{number}">{ids}<c r="C{number}"{kind}><v>{last}</v></c></row>'

    empty = file.with_name("empty.xlsx")
    openpyxl.Workbook().save(empty)
    rows = "".join(row(n, f"S{a}", f"S{b}", x) for n, (a, b, x) in enumerate(entries(), 2))
    sheet = f"<worksheet><sheetData>{row(1, 'from', 'to', 'demand')}{rows}</sheetData></worksheet>"
    with zipfile.ZipFile(empty) as old, zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as new:
        for name in old.namelist():
            new.writestr(name, sheet if name.endswith("sheet1.xml") else old.read(name), None, 1)
    return sum(riders for *_, riders in entries())


def write_many_rows(file):
    """Ten million rows."""
    file.write_text("from,to,demand\n" + "S1,S2,1\n" * 10_000_000)


def write_large_file(file):
    """A file of 2 GB."""
    with file.open("wb") as stream:
        stream.truncate(2_000_000_000)


def write_zip_bomb(file):
    """A workbook that unpacks to 500 MB."""
    archive = zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1)
    with archive, archive.open("xl/workbook.xml", "w") as part:
        for _ in range(500):
            part.write(b" " * 1_000_000)


def write_wide_matrix(file):
    """A matrix of 6,000 stops."""
    top = "".join(f",S{stop}" for stop in range(6000))
    file.write_text(top + "".join(f"\nS{stop}" + ",1" * 6000 for stop in range(6000)))


CASES = {
    "list": write_list,
    "regional": write_regional,
    "matrix": write_matrix,
    "workbook": write_workbook,
    "many-rows": write_many_rows,
    "large-file": write_large_file,
    "zip-bomb": write_zip_bomb,
    "wide-matrix": write_wide_matrix,
}


def measure(folder):
    """Read one study, and print the outcome as JSON."""
    import resource

    start = time.perf_counter()
    from transit_dar import InputError
    from transit_multimodal.io.study import read_study

    try:
        demand = read_study(folder).demand
        outcome = {"pairs": len(demand.pairs), "total": float(demand.means.sum())}
    except InputError as error:
        outcome = {"error": str(error)}
    seconds = time.perf_counter() - start
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    megabytes = peak / 1e6 if sys.platform == "darwin" else peak * 1024 / 1e6
    print(json.dumps(outcome | {"seconds": seconds, "cpu": time.process_time(), "mb": megabytes}))


def in_new_process(*arguments):
    """Run a step of this script on its own, as a child inherits its parent's peak memory."""
    command = [sys.executable, __file__, *map(str, arguments)]
    return json.loads(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout)


def run(case):
    """Generate and read one study, check the outcome, and return its row of the table."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "study.toml").write_text(STUDY)
        links = "".join(f"S{stop},S{stop + 1},0.4\n" for stop in range(STOPS - 1))
        (folder / "links.csv").write_text("from,to,length\n" + links)
        total = in_new_process("--write", case, folder / "demand.csv")
        found = in_new_process("--measure", folder)
    if total is None:
        right, job, limit = "limit" in found.get("error", ""), "refuse", REFUSE_SECONDS
    else:
        right = found.get("pairs") == ROWS and abs(found["total"] - total) < 1e-3
        job, limit = "read 1,000,000 pairs", READ_SECONDS
    if not right:
        sys.exit(f"{case}: wrong outcome: {found}")
    met = "yes" if found["seconds"] <= limit and found["mb"] <= MEGABYTES else "no"
    return (
        f"| {case} | {job} | {found['seconds']:.1f} | {found['cpu']:.1f} | {found['mb']:.0f} "
        f"| {limit} s, 1 GB | {met} |"
    )


def main():
    """Run the chosen cases."""
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--only", nargs="+", choices=CASES, default=list(CASES))
    parser.add_argument("--write", nargs=2, help=argparse.SUPPRESS)
    parser.add_argument("--measure", help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.write:
        print(json.dumps(CASES[options.write[0]](Path(options.write[1]))))
    elif options.measure:
        measure(options.measure)
    else:
        print("| file | job | seconds | CPU seconds | MB | target | met |\n" + "|---" * 7 + "|")
        for case in options.only:
            print(run(case), flush=True)


if __name__ == "__main__":
    main()
