"""Robots with joints."""

import pickle

import numpy as np
import pandas as pd
import pytest

import cellgraph as cg
from common import EXAMPLES

SHELF = EXAMPLES / "shelf.toml"
JOINTS = ["pan", "lift", "elbow", "roll", "pitch", "spin"]
HOME = [0, -0.6, 1.8, 0, 1.2, 0]


def test_a_plan_names_its_joints_and_passes_the_check() -> None:
    scene = cg.Scene(SHELF)
    plan = scene.plan()
    assert plan and plan.joints == scene.joints == JOINTS
    assert 0 < plan.seconds_to_plan <= plan.seconds
    shuffled = pd.DataFrame(plan.path, columns=JOINTS)[JOINTS[::-1]]
    assert scene.check(shuffled).self_clearance == plan.self_clearance
    hit = scene.check(plan.path[[0, -1]]).collision
    assert hit.link in scene.links and hit.obstacle in ("soup", "upper shelf")


def test_a_state_has_three_spellings() -> None:
    scene, by_joint = cg.Scene(SHELF), dict(zip(JOINTS[::-1], HOME[::-1], strict=True))
    for start in ("home", by_joint, pd.Series(by_joint)):
        assert scene.plan(start, HOME).length == 0
    with pytest.raises(ValueError, match="`pan` is missing"):
        scene.plan({"lift": 0})
    assert not scene.plan(goal=[0, 1.9, 0, 0, 0, 0])


def test_states_are_asked_in_batches() -> None:
    scene, states = cg.Scene(SHELF), np.array([[0] * 6, [0, 1.9, 0, 0, 0, 0]], float)
    assert scene.free(states).tolist() == [True, False]
    assert scene.distance(states) == pytest.approx([0.1, 0], rel=0.01)
    assert scene.pose("tool", states)[0, :3, 3] == pytest.approx([0, 0, 1.22])
    assert scene.pose("tool", HOME).shape == (1, 4, 4)


def test_a_request_stays_with_a_pickled_scene() -> None:
    scene = cg.Scene(SHELF, request=EXAMPLES / "arm/request.yaml")
    assert pickle.loads(pickle.dumps(scene)).plan().path[-1, 0] == 1.6
