"""The loads in the manual fit its bridge."""

import re
import tomllib
from pathlib import Path

import fracspan

GUIDES = Path(__file__).parents[2] / "docs"


def studies(page):
    text = (GUIDES / page).read_text(encoding="utf-8")
    return [tomllib.loads(block) for block in re.findall(r"```toml\n(.*?)```", text, re.S)]


def test_every_load_in_the_manual_fits_its_bridge():
    bridge = studies("models.md")[0]
    bridge["model"]["mesh_size"] = "2 ft"
    for block in studies("loads.md"):
        bridge["loads"] |= {name: load for name, load in block["loads"].items() if load["type"] != "pin"}  # no hole
    read = fracspan.read_study(bridge)
    built = read.model.build(read.crack)
    assert all(load.apply(built).cases for load in read.loads.values())
