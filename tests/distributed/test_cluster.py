"""`--scheduler`, on clusters that the tests start on this machine."""

import os
import re
import signal
import socket
import sys
import time
from importlib.metadata import PackageNotFoundError, version
from itertools import count, islice

import dask
import pytest
from cluster_samples import local_cluster
from distributed import Client
from parsing_samples import SAMPLE, TEST, TRAIN, model

from ccgbank_tools import InputError, convert_files, parse_file
from ccgbank_tools.distributed import client, connect, plugins, remote_parse, remote_tokenise
from ccgbank_tools.formats import conll_passages
from ccgbank_tools.formats.io.files import read_lines
from ccgbank_tools.parser import parsing
from ccgbank_tools.runtime import processes
from ccgbank_tools.treebank.sentence import Sentence
from ccgbank_tools.view.outputs import OUTPUTS

LOOKALIKES = 's0_sp1 id="s0 <ccg sentence="1" s2_sp3" rule= </candc> ]} :- ,\n'


@pytest.fixture(scope="module")
def cluster():
    """Its workers are in this process, so they start at once."""
    with local_cluster(2, threads_per_worker=2, processes=False) as started:
        yield started


@pytest.fixture(scope="module")
def address(cluster):
    return cluster.scheduler_address


@pytest.fixture(scope="module")
def model_file(tmp_path_factory):
    path = tmp_path_factory.mktemp("cluster") / "model.ccg"
    model().save(path)
    return path


@pytest.fixture(autouse=True)
def small_tasks(monkeypatch):
    monkeypatch.setattr(parsing, "_BATCH_WORDS", 20)
    monkeypatch.setattr(remote_parse, "BATCHES_PER_TASK", 2)
    monkeypatch.setattr(conll_passages, "PASSAGE_CHARACTERS", 2000)
    monkeypatch.setattr(remote_tokenise, "TASK_CHARACTERS", 60)
    monkeypatch.setattr(remote_tokenise, "LONGEST_PARAGRAPH", 200)
    monkeypatch.setattr(processes, "BATCH", 25)


@pytest.fixture
def impatient():
    with dask.config.set({"distributed.comm.timeouts.connect": "0.5s"}):
        yield


def eventually(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def both_outputs(parser, source, address, folder, **options):
    parse_file(parser, source, folder / "local", **options)
    parse_file(parser, source, folder / "remote", scheduler=address, **options)
    return (folder / "local").read_bytes(), (folder / "remote").read_bytes()


@pytest.mark.parametrize("to", OUTPUTS)
def test_every_format_is_that_of_a_local_run(to, address, tmp_path):
    source = tmp_path / "tokens"
    source.write_text(("The doctor saw the man in the park with a dog .\n" * 4 + LOOKALIKES) * 3)
    local, remote = both_outputs(model(), source, address, tmp_path, to=to, form="tokens")
    assert local == remote and b"doctor" in local

    chart = model(parser="chart")
    local, remote = both_outputs(chart, TEST, address, tmp_path, to=to, nbest=3)
    assert local == remote and b"doctor" in local


@pytest.mark.parametrize("to", ["conllu", "json", "jigg", "nltk"])
def test_empty_input(to, address, tmp_path):
    (tmp_path / "empty").touch()
    local, remote = both_outputs(model(), tmp_path / "empty", address, tmp_path, to=to)
    assert local == remote


@pytest.mark.parametrize("form", ["text", "lines"])
def test_the_command_parses_text(form, ccgbank, model_file, address, tmp_path):
    lines = "The doctor wrote\na letter. Kim left.\n"
    (tmp_path / "text").write_text(f"{lines}\n" * 5 + lines * 10 + f"\n{lines}")
    arguments = "parse", model_file, tmp_path / "text", "--beam", 1, "--from", form
    assert ccgbank(*arguments, "--scheduler", address)[:2] == (0, ccgbank(*arguments).out)


def test_a_sentence_over_the_limit_is_named_or_skipped(ccgbank, model_file, address, tmp_path):
    text = tmp_path / "text"
    text.write_text("Kim left.\n" * 9 + "so " * (parsing.MAX_SENTENCE_WORDS + 1) + "\nLee left.\n")
    arguments = "parse", model_file, text, "--from", "lines"
    refused = ccgbank(*arguments, "--scheduler", address)
    assert refused.status == 1 and f"{text}:10: the sentence has" in refused.err
    skipped = ccgbank(*arguments, "--scheduler", address, "--skip-invalid")
    assert skipped[:2] == (0, ccgbank(*arguments, "--skip-invalid").out)


@pytest.mark.parametrize("to", ["conllu", "auto", "json"])
@pytest.mark.parametrize("skipping", [(), ("--skip-invalid",)])
def test_workers_find_the_faults_of_a_local_run(
    ccgbank, model_file, address, tmp_path, to, skipping
):
    """Whole passages are bad, and sentences are known only by their numbers."""
    good = re.sub("(?m)^#.*\n", "", TEST.read_text())
    long = str(Sentence.from_words(["so"] * (parsing.MAX_SENTENCE_WORDS + 1)))
    bad, file = "1\tonly\tthree\n\n", tmp_path / "in.conllu"
    file.write_text(good + bad * 60 + good + long + good + bad + good + "# the end\n")
    arguments = "parse", model_file, file, "--to", to, *skipping
    local, remote = ccgbank(*arguments), ccgbank(*arguments, "--scheduler", address)
    assert (remote.status, remote.err) == (local.status, local.err)
    assert remote.err.count(f"{file}:") == (62 if skipping else 1)
    assert remote.out == local.out or not skipping


def test_conversion_is_that_of_a_local_run(ccgbank, cluster, address, tmp_path):
    options = "--lexicon", "fine", "--raise-case-markers"
    assert ccgbank("convert", SAMPLE, "-o", tmp_path / "local", *options).status == 0
    before = cluster.scheduler.n_tasks
    remote = ccgbank("convert", SAMPLE, "-o", tmp_path / "remote", *options, "--scheduler", address)
    assert remote.status == 0 and cluster.scheduler.n_tasks > before
    local = list((tmp_path / "local").iterdir())
    assert len(local) == 13
    for file in local:
        assert file.read_bytes() == (tmp_path / "remote" / file.name).read_bytes()


def test_a_worker_loads_the_model_once_and_then_forgets_it(cluster, address, tmp_path, monkeypatch):
    sent, loads, restore = model(), [], type(model()).restore
    monkeypatch.setattr(type(sent), "restore", lambda each: loads.append(1) or restore(each))
    parse_file(sent, TRAIN, tmp_path / "out", scheduler=address)
    assert 1 <= len(loads) <= len(cluster.workers)

    def kept():
        held = [each for worker in cluster.workers.values() for each in worker.plugins.values()]
        held += cluster.scheduler.plugins.values()
        return [each for each in held if isinstance(each, plugins.Job | plugins.Sweeper)]

    eventually(lambda: not kept())
    assert not [name for name in cluster.scheduler.worker_plugins if name.startswith("Client")]


def test_endless_input_is_read_a_little_ahead(address):
    numbers = count()
    with connect(address) as workers:
        assert list(islice(workers.map(str, numbers), 30)) == list(map(str, range(30)))
    assert next(numbers) < 50


def test_a_run_outlives_its_only_worker(tmp_path, monkeypatch):
    """The process is killed with tasks in hand, and its successor has never seen the model."""
    parse_file(model(), TRAIN, tmp_path / "local", to="jigg")
    with (
        local_cluster(1, threads_per_worker=1) as cluster,
        Client(cluster, set_as_default=False) as observer,
    ):
        (first,) = observer.run(os.getpid).values()

        def read_and_kill():
            for number, line in read_lines(TRAIN):
                if number == 600:
                    os.kill(first, signal.SIGKILL)
                yield [(number, line)]

        monkeypatch.setattr(remote_parse, "input_runs", lambda *_: ("conll", read_and_kill()))
        address = cluster.scheduler_address
        parse_file(model(), TRAIN, tmp_path / "remote", to="jigg", scheduler=address)
        assert list(observer.run(os.getpid).values()) != [first]
    assert (tmp_path / "remote").read_bytes() == (tmp_path / "local").read_bytes()


def test_bad_input_is_named_and_nothing_is_written(ccgbank, model_file, address, tmp_path):
    bad, lines = tmp_path / "bad.conllu", TRAIN.read_text().count("\n")
    bad.write_text(TRAIN.read_text() + "1\tonly\tthree\n")
    for command in (("parse", model_file), ("convert",)):
        outcome = ccgbank(*command, bad, "-o", tmp_path / "out", "--scheduler", address)
        assert outcome.status == 1 and f"{bad}:{lines + 1}: expected 10 columns" in outcome.err
    assert list(tmp_path.iterdir()) == [bad]


@pytest.mark.parametrize("option", [("--jobs", 2), ("--incremental",)])
def test_options_for_one_machine_are_refused(ccgbank, model_file, address, option):
    assert ccgbank("parse", model_file, TEST, "--scheduler", address, *option).status == 2


def test_without_the_extra(ccgbank, model_file, address, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    for command in (("parse", model_file), ("convert",)):
        outcome = ccgbank(*command, TEST, "-o", tmp_path / "out", "--scheduler", address)
        assert outcome.status == 1 and 'pip install ".[cluster]"' in outcome.err


def test_a_scheduler_that_does_not_answer(ccgbank, model_file, impatient):
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{held.getsockname()[1]}"
        outcome = ccgbank("parse", model_file, TEST, "--to", "xml", "--scheduler", address)
    assert outcome == (1, "", f"error: {address}: no Dask scheduler answered in 0.5 s\n")


@pytest.mark.parametrize("address", ["", "nonsense://127.0.0.1:1", "127.0.0.1:port"])
def test_what_is_not_an_address(address, tmp_path):
    with pytest.raises(InputError, match="not the address of a Dask scheduler"):
        convert_files(TEST, tmp_path, scheduler=address)


def test_a_cluster_without_workers(ccgbank, model_file, impatient):
    with local_cluster(0, processes=False) as empty:
        outcome = ccgbank("parse", model_file, TEST, "--scheduler", empty.scheduler_address)
    assert outcome.status == 1 and "the cluster has no workers" in outcome.err


def test_a_scheduler_that_stops(impatient):
    with local_cluster(1, processes=False) as brief, connect(brief.scheduler_address) as workers:
        results = workers.map(str, count())
        next(results)
        brief.close()
        with pytest.raises(InputError, match="the connection to the scheduler was lost"):
            list(results)


@pytest.mark.parametrize(
    "found, fault",
    [("0.0.1", "has ccgbank-tools 0.0.1"), (PackageNotFoundError(), "lacks ccgbank-tools")],
)
def test_a_worker_without_this_release(found, fault, address, tmp_path, monkeypatch):
    monkeypatch.setattr(client.Client, "run", lambda *_, **__: {"tcp://other": found})
    advice = f"the worker tcp://other {fault}; install release {version('ccgbank-tools')}"
    with pytest.raises(InputError, match=advice):
        convert_files(TEST, tmp_path, scheduler=address)


def test_a_worker_that_joins_with_another_release(address, monkeypatch):
    releases = iter(["0.2"])  # the client asks first
    monkeypatch.setattr(plugins, "version", lambda _: next(releases, "0.1"))
    refusal = pytest.raises(InputError, match=r"has ccgbank-tools 0\.1; install release 0\.2")
    with connect(address) as workers, refusal:
        list(workers.map(str, [1]))
