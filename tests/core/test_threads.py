import _thread
import signal
import threading
import time

import numpy as np
import pytest

import chemsynth as cs
from chemsynth.core import progress
from chemsynth.core.threads import _CancelledError, stop_if_cancelled, thread_map
from tests.oracles import random_words

PAIRS = [(word, 0.1) for word in random_words(np.random.default_rng(0), 300, 12)]


def wait_for_cancellation():
    for _ in range(3000):
        try:
            stop_if_cancelled()
        except _CancelledError:
            return
        time.sleep(0.01)
    raise TimeoutError("The worker was never told to stop.")


@pytest.mark.parametrize(
    ("stage", "compile_it"),
    [
        ("Trying frames", lambda: cs.compile_rotations(PAIRS, connectivity="line", effort=5000)),
        (
            "Scheduling the line",
            lambda: cs.compile_uccsd(cs.OrbitalSpace(6, 6), connectivity="line", effort=5000),
        ),
    ],
)
def test_ctrl_c_ends_a_long_search_and_its_threads(stage, compile_it, monkeypatch):
    monkeypatch.setenv("CHEMSYNTH_THREADS", "2")
    before, once, reporters = set(threading.enumerate()), threading.Lock(), []

    def interrupt(name, *_):
        if name == stage and len(reporters) < 3:
            if once.acquire(blocking=False):
                signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)
            wait_for_cancellation()
            reporters.append(threading.get_ident())

    # A shell starts background jobs with the signal ignored.
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with progress.listening(interrupt), pytest.raises(KeyboardInterrupt):
            compile_it()
    finally:
        signal.signal(signal.SIGINT, previous)
    for thread in set(threading.enumerate()) - before:  # One that was still starting ends later.
        thread.join(60)
        assert not thread.is_alive()
    # A search that went on would report again.
    assert 0 < len(reporters) == len(set(reporters))


def test_a_ctrl_c_that_does_not_wake_the_main_thread_still_ends_the_work(monkeypatch):
    monkeypatch.setenv("CHEMSYNTH_THREADS", "2")
    cancelled = []

    def task(is_first):
        if is_first:
            time.sleep(0.2)  # Until the main thread waits.
            _thread.interrupt_main()  # It only leaves a note, as a signal before a wait does.
            wait_for_cancellation()
            cancelled.append(True)

    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            thread_map(task, [True, False])
    finally:
        signal.signal(signal.SIGINT, previous)
    assert cancelled
