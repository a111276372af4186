"""The wheel's commands, the manual's page and its notebook."""

import doctest
import re
import subprocess
import sys
from urllib.request import urlopen

import nbformat
from delphin import ace
from nbclient import NotebookClient

import sortal


def test_the_page_of_the_manual(project, monkeypatch):
    monkeypatch.chdir(project)
    page = (project / "docs" / "python.md").read_text().replace("```", "")
    assert doctest.DocTestRunner().run(doctest.DocTestParser().get_doctest(page, {}, "python.md", None, 0)).failed == 0
    assert doctest.testmod(sortal).failed == 0


def test_a_corpus_on_a_cluster(project, tmp_path):
    (script,) = re.findall(r"```python\n(.*?)```", (project / "docs" / "python.md").read_text(), re.DOTALL)
    (tmp_path / "corpus.py").write_text(script)
    done = subprocess.run(
        [sys.executable, tmp_path / "corpus.py"], cwd=project, capture_output=True, text=True, check=True
    )
    assert done.stdout == "Counter({1: 200, 0: 100})\n"


def test_the_notebook_runs_and_draws(project, tmp_path):
    notebook = nbformat.read(project / "docs" / "tutorial.ipynb", as_version=4)
    NotebookClient(notebook, resources={"metadata": {"path": tmp_path}}).execute()
    kinds = [kind for cell in notebook.cells for output in cell.get("outputs", []) for kind in output.get("data", {})]
    assert kinds.count("image/svg+xml") >= 5 and "text/html" in kinds


def test_the_commands_come_with_the_wheel(project):
    response = ace.parse(project / "examples/tokens/config.tdl", "It rained.", executable="sortal-ace")
    assert [predication.predicate for predication in response.result(0).mrs().rels] == ["_rain_v_1"]
    command = ["sortal", "serve", project / "examples/first", "--port", "0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True) as server:
        try:
            assert b"<title>" in urlopen(re.search(r"http://\S+", server.stdout.readline())[0]).read()
        finally:
            server.terminate()
