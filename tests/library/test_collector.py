"""Parsing leaves the host program's garbage collector as it found it."""

import gc

import pytest

from incparse import Document, Grammar, collector
from incparse.collector import collector_paused


@pytest.fixture(autouse=True)
def restored(monkeypatch):
    monkeypatch.setattr(collector, "_promotions", collector._Promotions())
    yield
    gc.unfreeze()
    gc.enable()


def test_a_pause_that_ends_while_another_thread_begins_one_leaves_the_collector_on(monkeypatch):
    first, second = collector_paused(), collector_paused()
    first.__enter__()

    def switch_threads_after_asking():
        first.__exit__()
        return False

    with monkeypatch.context() as patch:
        patch.setattr(gc, "isenabled", switch_threads_after_asking)
        second.__enter__()
    second.__exit__()
    assert gc.isenabled()


def test_a_collector_that_was_off_stays_off():
    gc.disable()
    with collector_paused():
        pass
    assert not gc.isenabled()


def allocate_while_paused():
    with collector_paused():
        return [[] for _ in range(150_000)]


def test_new_objects_are_promoted_although_python_has_frozen_some_of_its_own(monkeypatch):
    monkeypatch.setattr(gc, "get_freeze_count", lambda: 375)
    freezes = []
    monkeypatch.setattr(gc, "freeze", lambda: freezes.append(True))
    allocate_while_paused()
    assert freezes == [True]


def test_what_the_host_froze_stays_frozen():
    gc.freeze()
    allocate_while_paused()
    assert gc.get_freeze_count() > 1_000


@pytest.mark.parametrize(("host_collects", "collections"), [(False, [0, 0, 0, 1, 1]), (True, [0] * 5)])
def test_a_full_collection_waits_until_earlier_work_may_be_garbage(monkeypatch, host_collects, collections):
    calls, counts = [], []
    monkeypatch.setattr(gc, "collect", lambda: calls.append(True))
    if host_collects:
        collector.leave_full_collections_to_host()
    for _ in collections:
        allocate_while_paused()
        counts.append(len(calls))
    assert counts == collections


def test_dropped_charts_are_freed_in_the_end():
    grammar = Grammar.from_text('start: WORD*\nWORD: /a/\n%ignore " "')
    collector._promotions.allowance = 0

    def columns():
        return sum(type(each).__name__ == "Column" for each in gc.get_objects())

    gc.collect()
    before = columns()
    for _ in range(4):
        Document(grammar, "a " * 3_000)
    assert columns() - before < 3 * 3_000
