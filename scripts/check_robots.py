#!/usr/bin/env python3
"""Loads every robot of example-robot-data, and compares the poses of its links with Pinocchio's.

It needs the packages cellgraph, pin and example-robot-data. That one is large, so CI leaves it out.
"""

import sys
import sysconfig
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np
import pinocchio

import cellgraph as cg

ROBOTS = Path(sysconfig.get_path("purelib")) / "cmeel.prefix/share/example-robot-data/robots"


def configuration(model: Any, urdf: Path, values: dict[str, float]) -> Any:
    """Pinocchio takes a mimic joint for one of its own, and a continuous one for two numbers."""
    mimics = {it.get("name"): it.find("mimic") for it in ElementTree.parse(urdf).findall("joint")}

    def value(name: str) -> float:
        if name in values or (mimic := mimics.get(name)) is None:
            return values.get(name, 0.0)
        factor, offset = float(mimic.get("multiplier", 1)), float(mimic.get("offset", 0))
        return factor * value(mimic.attrib["joint"]) + offset

    moves = np.zeros(model.nv)
    for name, joint in list(zip(model.names, model.joints, strict=True))[1:]:
        moves[joint.idx_v] = value(name)
    return pinocchio.integrate(model, pinocchio.neutral(model), moves)


def difference(urdf: Path, model: Any) -> float:
    scene = cg.Scene({"space": "joints", "urdf": urdf})
    state = np.random.default_rng(0).uniform(-1, 1, scene.state_length)
    values, data = dict(zip(scene.joints, state.tolist(), strict=True)), model.createData()
    pinocchio.framesForwardKinematics(model, data, configuration(model, urdf, values))
    frames = {link: data.oMf[model.getBodyId(link)].homogeneous for link in scene.links}
    return max(float(np.abs(scene.pose(it, state)[0] - frames[it]).max()) for it in frames)


def main() -> None:
    differences = []
    for urdf in sorted(ROBOTS.rglob("*.urdf")):
        has_links = ElementTree.parse(urdf).find("link") is not None
        if has_links and (model := pinocchio.buildModelFromUrdf(str(urdf))).nv > 0:
            differences.append(difference(urdf, model))
            print(f"{differences[-1]:.1e} {urdf.relative_to(ROBOTS)}")
    print(f"{len(differences)} robots; the largest difference is {max(differences):.1e}")
    sys.exit(max(differences) > 1e-9)


if __name__ == "__main__":
    main()
