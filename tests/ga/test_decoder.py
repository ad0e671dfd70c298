import pickle
from array import array

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ascmodel import Decoder, InputError, Instance, Task, check
from ascmodel.ga.encoding import DECODERS
from tests.support import instances

THREE = Instance([(0, 5), (40, 30), (0, 27)])  # the last is relayed, so its second leg is 5


@given(instances(most=10, buffers=[None]), st.sampled_from(DECODERS), st.data())
def test_every_order_gives_a_sound_schedule_of_the_makespan_stated(instance, name, data):
    decoder = Decoder(instance, name)
    order = data.draw(st.permutations(decoder.subtasks))
    schedule = decoder.schedule(order)
    assert check(schedule) == []
    assert decoder.makespan(order) == pytest.approx(schedule.makespan, abs=1e-8)


def test_an_order_is_of_subtask_numbers_in_any_sequence_which_stays_as_it_was():
    decoder = pickle.loads(pickle.dumps(Decoder(THREE)))
    decoder.subtasks.clear()
    assert decoder.subtasks == [0, 1, 2, 5]
    order = [2, 5, 0, 1]
    strided = np.repeat(order, 2)[::2]
    kinds = [tuple(order), array("i", order), pd.Series(order), strided, list(np.array(order))]
    for given_order in [order, *kinds, *(np.array(order, kind) for kind in ("u1", ">i4", "i8"))]:
        schedule = decoder.schedule(given_order)
        assert (schedule.order("sea"), schedule.order("land")) == ([2, 0], [5, 1])
        assert decoder.makespan(given_order) == 69
        assert list(given_order) == [2, 5, 0, 1]


@pytest.mark.parametrize(
    ("order", "cause"),
    [
        ([0, 1, 2, 2], "2 is repeated"),
        ([0, 1, 2, 5, 5], "5 is repeated"),
        ([0, 1, 2, 3], "3 is no subtask"),
        ([0, 1, 2, -1], "-1 is no subtask"),
        ([0, 1, 2, 10**9], "is no subtask"),
        ([0, 1, 2, 2**64 + 5], "is no subtask"),
        (np.array([0, 1, 2, 2**64 - 1], "u8"), "is no subtask"),
        ([0, 1, 2], "5 is missing"),
        ([], "0 is missing"),
        ([0, 1, 2, 5.5], "a float"),
        (np.array([0, 1, 2, 5.0]), "a float"),
        ([0, True, 2, 5], "a bool"),
        ([0, 1, 2, None], "a NoneType"),
        ([0, 1, [2, 5]], "a list"),
        (np.array([[0, 1], [2, 5]]), "a list"),
        ("0125", "not a str"),
        ({0, 1, 2, 5}, "not a set"),
        (iter([0, 1, 2, 5]), "not a list_iterator"),
        (None, "not a NoneType"),
    ],
)
def test_anything_but_a_permutation_is_refused_by_its_cause(order, cause):
    decoder = Decoder(THREE)
    for call in (decoder.makespan, decoder.schedule):
        with pytest.raises(InputError, match=cause):
            call(order)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ([THREE, "arival"], "unknown decoder"),
        ([THREE.with_block(buffer=1)], "--buffer"),
        ([THREE.with_block(handshake="best")], "give a bay"),
        ([Instance([Task("a", 0, 5), Task("b", 0, 6, after=["a"])])], "after"),
        (["tasks.csv"], "expected an Instance"),
    ],
)
def test_what_the_decoder_would_ignore_is_refused(arguments, cause):
    with pytest.raises(InputError, match=cause):
        Decoder(*arguments)
