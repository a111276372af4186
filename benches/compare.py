#!/usr/bin/env python3
"""Measure whole runs of Sortal, beside the peers that are installed, and print a Markdown table.

Usage: cargo build --release && benches/compare.py [OPTION ...] [WORD ...]

Only the rows whose names hold one of the words are run. Rows on other people's data need an option.
A file of items has a sentence, a tab and its count on each line.
"""

import argparse
import json
import random
import shlex
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from dataclasses import dataclass, replace
from importlib.util import find_spec
from itertools import chain as chained
from os import wait4
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
WORKLOADS = ROOT / "benches" / "workloads"
ENGLISH = str(ROOT / "examples" / "english")
PUZZLES = str(ROOT / "examples" / "puzzles")
GERMAN = str(ROOT / "examples" / "german")
DOMAINS = str(ROOT / "examples" / "domains")
TRALE = str(ROOT / "examples" / "trale")
TDL = str(ROOT / "examples" / "tdl")
SENTENCE = "Which book did the student who likes Kim give to the teacher?"
WORD_ORDERS = (
    "Er hat das Buch gelesen.",
    "dass der Lehrer den Studenten den Brief hat schreiben lassen",
    "Weil der Hund in dem Garten schläft, hat ihn die Frau heute nicht füttern können.",
    "Der Mann, der die Katze füttert, hat gestern dem Kind, das oft lacht, in dem Garten ein Buch vorlesen wollen.",
)


@dataclass
class Row:
    name: str
    arguments: list[str]
    expected: str | int | None
    """What it prints, or how many lines. With neither, it must not end the search."""
    stdin: str = ""
    peer: list[str] | None = None
    peer_prints_it: bool = True
    """Otherwise the peer reports in a form of its own, and need only succeed."""


def run_once(command: list[str], row: Row) -> float:
    """The seconds of CPU time. A run that does not print what it should is no measurement."""
    with tempfile.TemporaryFile("w+") as stdin, tempfile.TemporaryFile("w+") as stdout:
        stdin.write(row.stdin)
        stdin.seek(0)
        with subprocess.Popen(command, stdin=stdin, stdout=stdout, stderr=subprocess.DEVNULL) as process:
            _, status, usage = wait4(process.pid, 0)
        stdout.seek(0)
        printed = stdout.read()
        is_right = printed.count("\n") == row.expected or printed.split() == str(row.expected).split()
        if not is_right and (row.expected is not None or status != 0 or "the search is over" in printed):
            sys.exit(f"{row.name}: wrong output from {command[0]}")
    return usage.ru_utime + usage.ru_stime


def seconds(command: list[str], row: Row) -> float:
    """The median of 3 to 25 runs, as many as take about two seconds."""
    first = run_once(command, row)
    runs = 1 if first > 30 else max(3, min(25, int(2 / first)))
    return statistics.median([first] + [run_once(command, row) for _ in range(runs - 1)])


def megabytes(command: list[str], row: Row) -> float:
    """The peak resident size. A child of Python starts with Python's, so GNU time must launch it."""
    result = subprocess.run(["time", "-f", "%M", *command], input=row.stdin, capture_output=True, text=True, check=True)
    return int(result.stderr.split()[-1]) / 1000


def speed_up(sortal: str) -> float:
    """How many times as fast a batch is on two threads as on one, by the clock: the best of five runs each."""

    def elapsed(jobs: int) -> float:
        command, start = [sortal, "parse", ENGLISH, "--count", "--jobs", str(jobs)], time.perf_counter()
        subprocess.run(command, input=f"{SENTENCE}\n" * 5000, capture_output=True, text=True, check=True)
        return time.perf_counter() - start

    return min(elapsed(1) for _ in range(5)) / min(elapsed(2) for _ in range(5))


def step_times(sortal: str) -> list[float]:
    """The seconds for a step forward and for one back, after 100,000. It is the mean over one stretch between checkpoints."""
    count, command = 2048, [sortal, "repl", str(WORKLOADS / "nrev.tfl")]

    def with_moves(moves: str) -> float:
        return seconds(command, Row("Debugger", [], None, f":trace bench(500)\nstep 100000\n{moves}"))

    return [(with_moves(f"{move}\n" * count) - with_moves("")) / count for move in ("step", "back")]


def hierarchy(types: int) -> str:
    """A random tree with some second parents, a feature on each tenth type, and a principle for each feature."""
    chance = random.Random(1)
    lines = ["type bool = plus ; minus.", "type t0 { a: bool }."]
    for n in range(1, types):
        parents = {(n - 1) // 8} | ({chance.randrange(n)} if n % 20 == 0 else set())
        features = f"{{ f{n}: bool }}" if n % 10 == 1 else ""
        lines.append(f"type t{n} < {', '.join(f't{parent}' for parent in sorted(parents))} {features}.")
        lines += [f"principle f{n}:plus => a:plus."] if features else []
    return "\n".join(lines)


def lexicon(words: int) -> str:
    entries = (f'entry("w{n}") := form:"w{n}" & number:{n}.' for n in range(words))
    return "type word { form: string, number: int }.\nstart([Word]) := entry(Word).\n" + "\n".join(entries)


def stems(words: int) -> str:
    entries = "".join(f'lex "w{n}" := cat:stem & pred:{n}.\n' for n in range(words))
    return 'untyped.\nlexrule plural :: cat:stem & pred:P -> cat:noun & pred:P spell "*" -> "*s".\n' + entries


def chain(length: int) -> str:
    """Quantifiers in a row, each sharing a leaf with the next. The readings are the Catalan numbers."""
    links = (
        f"label(x{n} f{n}(l{n} r{n})) label(y{n} a{n}) dom(l{n} y{n - 1}) dom(r{n} y{n})" for n in range(1, length + 1)
    )
    return f"[label(y0 a0) {' '.join(links)}]"


def german(words: int) -> str:
    """Clauses of ten words within each other, each with a relative clause and three ambiguous articles."""
    clause = " dass der Mann der das Buch liest der Frau sagt"
    return "der Mann der das Buch liest hat der Frau gesagt" + clause * (words // 10 - 1)


def tdl_lexicon(folder: Path, words: int) -> str:
    """The TDL example, with so many more nouns."""
    grammar = shutil.copytree(TDL, folder / f"tdl{words}")
    with (grammar / "lexicon.tdl").open("a") as entries:
        entries.writelines(f'w{n} := common-noun & [ STEM < "w{n}" >, KEY.PRED "_w{n}_n" ].\n' for n in range(words))
    return str(grammar)


def columns(table: Path, most: int | None = None) -> Iterator[str]:
    return ("\n".join(column) for column in zip(*(line.split("\t") for line in table.read_text().splitlines()[:most])))


def prolog(workload: str, goal: str) -> list[str]:
    return ["swipl", "-O", "-g", goal, "-t", "halt", str(WORKLOADS / f"{workload}.pl")]


def gecode(folder: Path) -> list[str] | None:
    """The command that counts trees with Gecode, if that is installed."""
    libraries = [f"-lgecode{name}" for name in ("search", "set", "int", "kernel", "support")]
    command = ["c++", "-O2", str(WORKLOADS / "trees.cpp"), "-o", str(folder / "trees"), *libraries]
    is_built = shutil.which("c++") and subprocess.run(command, capture_output=True, check=False).returncode == 0
    return [str(folder / "trees"), "7"] if is_built else None


def erg_rows(erg: Path, ace: list[str] | None, folder: Path) -> Iterator[Row]:
    if ace:
        image = str(folder / "erg-2007.dat")
        subprocess.run([*ace, "-g", str(erg / "ace" / "config.tdl"), "-G", image], capture_output=True, check=True)
        ace = [*ace, "-g", image]
    sentences, counts = columns(erg / "short.tsv")
    name, peer = f"ERG of 2007: load it, and count {len(counts.split())} short sentences", ace and [*ace, "-R"]
    yield Row(name, ["parse", str(erg), "--count"], counts, sentences, peer, peer_prints_it=False)
    sentences = (erg / "long.txt").read_text()
    many = len(sentences.splitlines())
    name, peer = f"ERG of 2007: load it, and find a first reading of {many} long sentences", ace and [*ace, "-1R"]
    yield Row(name, ["parse", str(erg), "--count", "--max", "1"], "1 " * many, sentences, peer, peer_prints_it=False)


def todays_erg_rows(erg: Path, ace: list[str] | None, folder: Path) -> Iterator[Row]:
    image = str(folder / "erg.dat")
    compiler = ace and [*ace, "-g", str(erg / "ace" / "config.tdl"), "-G", image]
    name = "ERG of 2025: from source to a first reading"
    yield Row(name, ["parse", str(erg), "It rained.", "--count"], "1", peer=compiler, peer_prints_it=False)
    if compiler and not Path(image).exists():
        subprocess.run(compiler, capture_output=True, check=True)
    sentences = (erg / "long.txt").read_text()
    many, peer = len(sentences.splitlines()), ace and [*ace, "-g", image, "-1R"]
    name = f"ERG of 2025: load it, and find a first reading of {many} long sentences"
    yield Row(name, ["parse", str(erg), "--count", "--max", "1"], "1 " * many, sentences, peer, peer_prints_it=False)
    meanings = [json.loads(line)["mrs"] + "\n" for line in (erg / "generation.jsonl").read_text().splitlines()]
    for some in (meanings[:0], meanings):
        name, peer = f"ERG of 2025: load it, and generate from {len(some)} MRSs", ace and [*ace, "-g", image, "-e"]
        yield Row(name, ["generate", str(erg), "--mrs", "-", "--count"], len(some), "".join(some), peer, False)


def rows(folder: Path, alvey: Path | None, rondane: Path | None, items: list[list[str]]) -> Iterator[Row]:
    def file(name: str, text: str) -> str:
        (folder / name).write_text(text)
        return str(folder / name)

    nrev = str(WORKLOADS / "nrev.tfl")
    yield Row(
        "Naive reverse of 4,000 elements", ["query", nrev, "bench(4000)"], "1", peer=prolog("nrev", "bench(4000)")
    )
    yield Row("Start, compile `examples/english`, parse 3 words", ["parse", ENGLISH, "Kim likes Sandy", "--count"], "1")
    yield Row("The same with 12 words", ["parse", ENGLISH, SENTENCE, "--count"], "1")
    for n in (10, 100):
        yield Row(f"Batch of {n} such sentences", ["parse", ENGLISH, "--count"], "1 " * n, f"{SENTENCE}\n" * n)
    for sentence in WORD_ORDERS:
        name = f"`examples/domains`: compile it, parse {len(sentence.split())} words"
        yield Row(name, ["parse", DOMAINS, sentence, "--count"], "1")
    for n in (10_000, 100_000):
        grammar = file(f"types{n}.tfl", hierarchy(n))
        yield Row(f"Compile {n:,} types and {n // 10:,} principles", ["query", grammar, f"(f{n - 9}:plus).a"], "plus")
    for n in (10_000, 100_000):
        yield Row(f"Lexicon of {n:,} clauses", ["parse", file(f"words{n}.tfl", lexicon(n)), "w7", "--count"], "1")
    for n in (10_000, 100_000):
        yield Row(f"Lexicon of {n:,} stems", ["parse", file(f"stems{n}.tfl", stems(n)), "w7s", "--count"], "1")
    yield Row(
        "TRALE: load `examples/trale`, parse 6 words", ["parse", TRALE, "she feeds the fox a goat", "--count"], "1"
    )
    yield Row("TDL: load `examples/tdl`, parse 6 words", ["parse", TDL, "the children gave Kim a box", "--count"], "1")
    for n in (10_000, 100_000):
        yield Row(f"TDL: lexicon of {n:,} entries", ["parse", tdl_lexicon(folder, n), "the w7s bark", "--count"], "1")
    for grammar, table in items:
        sentences, counts = columns(Path(table))
        name = f"`{Path(grammar).name}`: load it, and count {len(counts.split()):,} sentences"
        yield Row(name, ["parse", grammar, "--count"], counts, sentences)
    if alvey:
        sentences, counts = columns(alvey / "alvey.tsv", 129)
        grammar, name = str(alvey / "alvey.fcfg"), "Alvey grammar: count 129 sentences"
        peer = [sys.executable, str(WORKLOADS / "nltk_count.py"), grammar] if find_spec("nltk") else None
        yield Row(name, ["parse", grammar, "--count"], counts, sentences, peer)
    yield Row(
        "Sets: the 117,649 trees over 7 words", ["query", PUZZLES, "trees(7)", "--count"], "117649", peer=gecode(folder)
    )
    yield Row("Sets: the 724 ways to place 10 queens", ["query", PUZZLES, "queens(10)", "--count"], "724")
    if rondane:
        counts, graphs = columns(rondane)
        yield Row("Scope: count 512 Rondane graphs", ["scope", "-", "--count"], counts, graphs)
    yield Row(
        "Scope: print the 208,012 readings of a chain of 12", ["scope", "-", "--format", "term"], 208_012, chain(12)
    )
    yield Row(
        "Scope: the 1,430 of a chain of 8, by sets",
        ["scope", "-", "--format", "term", "--solver", "sets"],
        1430,
        chain(8),
    )
    yield Row("Dependency: all analyses of 20 words", ["parse", GERMAN, german(20), "--count"], "1")
    for n in (10, 20, 50, 100):
        yield Row(
            f"Dependency: the first analysis of {n} words", ["parse", GERMAN, german(n), "--count", "--max", "1"], "1"
        )
    spans, operators = (["parse", str(WORKLOADS / f"{name}.tfl"), "--count"] for name in ("spans", "operators"))
    yield Row("CHR: 500,500 symbols over 1,000 words", spans, "1", "a " * 999 + "a", prolog("spans", "bench"))
    for n in (100_000, 1_000_000):
        peer = prolog("operators", "bench") if n == 100_000 else None
        yield Row(f"CHR: operators in {n:,} tokens", operators, "1", "1 + 2 * ( 3 ^ 4 ) + " * (n // 10) + "1", peer)
    for n in (100_000, 1_000_000):
        yield Row(f"Build and reverse a list of {n:,}", ["query", nrev, f"reverse(countdown({n})).hd"], "1")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--bin", default=str(ROOT / "target" / "release" / "sortal"))
    parser.add_argument("--alvey", type=Path, metavar="FOLDER", help="with NLTK's alvey.fcfg, and the items alvey.tsv")
    parser.add_argument("--rondane", type=Path, metavar="FILE", help="a count, a tab and a graph on each line")
    parser.add_argument(
        "--items", nargs=2, action="append", default=[], metavar=("GRAMMAR", "FILE"), help="a row for any grammar"
    )
    parser.add_argument("--erg", type=Path, metavar="FOLDER", help="the ERG of 2007, with short.tsv and long.txt")
    parser.add_argument(
        "--erg-2025", type=Path, metavar="FOLDER", help="the ERG of 2025, with long.txt and generation.jsonl"
    )
    parser.add_argument("--ace", type=shlex.split, metavar="COMMAND", help="the command that runs ACE")
    parser.add_argument("words", nargs="*")
    options = parser.parse_args()

    print("| Workload | CPU time | Memory | Peer's time | Ratio |\n| --- | --- | --- | --- | --- |")
    with tempfile.TemporaryDirectory() as folder:
        erg = erg_rows(options.erg, options.ace, Path(folder)) if options.erg else []
        todays = todays_erg_rows(options.erg_2025, options.ace, Path(folder)) if options.erg_2025 else []
        for row in chained(rows(Path(folder), options.alvey, options.rondane, options.items), erg, todays):
            if options.words and not any(word in row.name for word in options.words):
                continue
            command = [options.bin, *row.arguments]
            own = seconds(command, row)
            for_peer = row if row.peer_prints_it else replace(row, expected=None)
            peer = seconds(row.peer, for_peer) if row.peer and shutil.which(row.peer[0]) else None
            memory = f"{megabytes(command, row):.0f} MB" if shutil.which("time") else ""
            versus = f"{peer * 1000:,.0f} ms | {peer / own:.2f}" if peer else " | "
            print(f"| {row.name} | {own * 1000:,.1f} ms | {memory} | {versus} |", flush=True)
    if not options.words or "threads" in options.words:
        print(f"\nA batch is {speed_up(options.bin):.2f} times as fast on two threads as on one.")
    if not options.words or "Debugger" in options.words:
        forward, back = step_times(options.bin)
        print(
            f"After 100,000 steps, the debugger takes {forward * 1000:.2f} ms for a step, and {back * 1000:.2f} ms for one back."
        )


if __name__ == "__main__":
    main()
