"""The module, as a user calls it."""

import pickle
import signal
import subprocess
import sys
import threading
import time
from itertools import islice

import pytest
from delphin import mrs

import sortal
from sortal import Grammar

LOOP = "nat(0). nat(N + 1) if nat(N). loop if nat(N), N < 0."


def test_structures_are_indexed_by_feature_path_and_position(example):
    (reading,) = example("english").parse("Kim likes herself")
    verb = reading["synsem.loc"]["CAT"]["head"]
    assert verb["vform"].type == "fin" and verb.is_a("substantive")
    assert [word.value for word in reading["phon"]] == ["kim", "likes", "herself"]
    label, liker, liked = reading["synsem.loc.cont"]
    assert label.value == "like" and liker == liked and liker["gender"].type == "fem"
    assert "synsem.loc" in reading.structure and "loc" not in reading.structure
    with pytest.raises(KeyError, match="no feature `cta`; did you mean `cat`"):
        reading["synsem.loc.cta"]


@pytest.mark.parametrize(
    ("format", "text"),
    [
        ("tfl", 'untyped. lex "a" := x. rule s -> x, x. root s.'),
        ("cfg", "S -> X X\nX -> 'a'"),
        ("ale", "bot sub [s, x]. a ---> x. r rule s ===> cat> x, cat> x."),
    ],
)
def test_a_text_may_be_in_any_format(format, text):
    (reading,) = Grammar.from_text(text, format).parse("a a")
    assert reading.tree.leaves() == ["a", "a"]


def test_readings_come_lazily_and_idle_time_does_not_count():
    grammar = Grammar.from_text(LOOP)
    grammar.timeout = 0.5
    answers = grammar.query("N if nat(N)")
    assert next(answers).structure.value == 0
    time.sleep(0.6)
    assert [answer.structure.value for answer in islice(answers, 3)] == [1, 2, 3]


def test_a_count_may_be_of_any_size():
    grammar = Grammar.from_text('untyped. lex "fish" := np. rule np -> np, np.')
    assert grammar.count("fish " * 40) == 680425371729975800390


def test_errors_carry_their_diagnostics_and_survive_pickling():
    with pytest.raises(sortal.Error) as caught:
        Grammar.from_text("type noun.\nx := nuon.")
    (message,) = pickle.loads(pickle.dumps(caught.value)).messages
    assert (message.places[0].line, message.places[0].text) == (2, "nuon") and "noun" in message.notes[0]
    grammar = Grammar.from_text(LOOP)
    grammar.timeout = 0.1
    with pytest.raises(sortal.LimitError) as stopped:
        next(grammar.query("loop"))
    assert pickle.loads(pickle.dumps(stopped.value)).limit == "time"


@pytest.mark.parametrize(
    ("call", "error"),
    [
        (lambda grammar: grammar.parse(None), TypeError),
        (lambda grammar: grammar.count("\ud800"), UnicodeError),
        (lambda grammar: list(grammar.query("(" * 100_000)), sortal.Error),
        (lambda grammar: grammar.generate(max_words=-1), OverflowError),
        (lambda grammar: grammar.test("no such.suite"), sortal.Error),
        (lambda grammar: Grammar("no such\0.tfl"), sortal.Error),
        (lambda grammar: Grammar.from_text("", "lfg"), ValueError),
    ],
)
def test_bad_input_raises(example, call, error):
    with pytest.raises(error):
        call(example("first"))


def test_any_node_of_a_tree_draws_itself(example):
    for name, sentence in [
        ("first", "the dogs sleep"),
        ("domains", "er hat dem Mann das Buch gegeben der den Hund füttert"),
    ]:
        agenda = [next(example(name).parse(sentence)).tree]
        for node in agenda:
            agenda.extend(node.children)
            assert {word for word in sentence.split() if f">{word}<" in node._repr_svg_()} == set(node.leaves())


def test_a_reading_has_the_features_of_its_structure(example):
    reading = next(example("first").parse("the dogs sleep"))
    assert list(reading) == list(reading.structure) and "no-such-feature" not in reading


def test_a_grammar_without_a_suite_file_runs_its_own_items(tmp_path):
    theory = 'bot sub [s].\ns sub [].\nhello ---> s.\nt(1, "hello", 1).\n'
    (tmp_path / "theory.pl").write_text(theory)
    assert [verdict.passed for verdict in sortal.Grammar(tmp_path).test().verdicts] == [True]


def test_why_names_the_line_and_draws_itself(example):
    why = example("first").why("the dogs sleeps")
    assert not why.has_answer and "`sing` clashes with `plur`" in why.reasons[0].text
    assert why.suspects[0].place.file.endswith("first.tfl") and why.nearest.tree.leaves() == ["the", "dogs", "sleeps"]
    assert "clashes" in why._repr_html_() and "<svg" in why._repr_html_()


def test_suites_and_generation(example):
    grammar = example("translate-de")
    assert grammar.test() and not grammar.warnings()
    assert [verdict.input for verdict in grammar.test(text="Kim schläft\nKim mag").failures] == ["Kim mag"]
    (reading,) = example("translate-en").parse("kim likes a cat")
    assert sorted(grammar.generate(meaning=str(reading["sem"]))) == ["Kim mag eine Katze", "eine Katze gefällt Kim"]
    assert next(grammar.generate()) == "Kim schläft"


def test_trees_and_meanings_convert(example):
    reading = next(example("tdl").parse("Every dog barks"))
    assert reading.tree.to_nltk().pformat() == "(S (NP (D every) (N dog)) (VP barks))"
    assert mrs.is_well_formed(reading.to_delphin()) and "_bark_v_1" in reading.mrs
    assert next(example("first").parse("the dogs sleep")).tree.to_nltk().leaves() == ["the", "dogs", "sleep"]
    words = next(example("german").parse("Maria schläft")).dependencies
    assert [(word.form, word.head) for word in words] == [("Maria", 1), ("schläft", None)]


def test_other_threads_run_during_a_search():
    grammar = Grammar.from_text(LOOP)
    grammar.timeout = 0.3
    search = threading.Thread(target=lambda: pytest.raises(sortal.LimitError, list, grammar.query("loop")))
    search.start()
    answered = 0
    while search.is_alive():
        answered += next(grammar.query("1")).structure.value
    assert answered > 1


def test_ctrl_c_stops_a_search():
    script = f"""
import sortal
grammar = sortal.Grammar.from_text({LOOP!r})
grammar.timeout = float("inf")
try:
    print(flush=True)
    next(grammar.query("loop"))
except KeyboardInterrupt:
    print(next(grammar.query("1 + 1")))
"""
    with subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE, text=True) as child:
        child.stdout.readline()
        time.sleep(0.2)
        child.send_signal(signal.SIGINT)
        assert child.communicate(timeout=60)[0] == "2\n"


@pytest.mark.parametrize(
    ("name", "sentence"), [("english", "Kim sleeps"), ("tokens", "3 dogs barked"), ("trale", "she feeds the goats")]
)
def test_a_pickle_needs_no_file_and_is_compiled_once(project, tmp_path, name, sentence):
    subprocess.run(["sortal", "new", tmp_path / name, "--example", name], check=True)
    grammar = Grammar(tmp_path / name)
    grammar.timeout = 7
    pickled = pickle.dumps(grammar)
    (tmp_path / name).rename(tmp_path / "gone")
    first, second = pickle.loads(pickled), pickle.loads(pickled)
    assert first.count(sentence) == 1 and first.timeout == 7 and first._native is second._native
