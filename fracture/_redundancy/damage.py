"""How far the crack runs, and the structure cut that far."""

from dataclasses import dataclass, replace

import numpy as np

from fracspan.core import FloatArray, InputError, IntArray, match_name, suggest
from fracspan.fem import Structure

from .._analysis.chains import Chain, followed, measure_path
from .._analysis.mesh import shell_facets
from .._cut import cut
from .._path import CrackPath
from .keys import Damage
from .results import Tip

_SLACK = 1e-6


@dataclass(frozen=True, eq=False)
class Cut:
    """The second node of each pair is new. Elements keep their rows, so load cases still apply."""

    structure: Structure
    tip: Tip
    pairs: IntArray
    normals: FloatArray
    """The direction in which each pair opens."""
    reach: FloatArray
    """The crack length beyond which each pair is open."""
    chains: tuple[Chain, ...]
    members: tuple[int, ...]
    """The parts that the path runs through, in order."""
    lines: tuple[FloatArray, ...]
    """The open part of each chain."""
    warnings: tuple[str, ...]

    @property
    def open_nodes(self) -> IntArray:
        """The nodes on the crack's faces and at its tips."""
        return np.append(self.pairs.ravel(), self.tip_nodes(self.tip))

    def open_at(self, tip: Tip) -> IntArray:
        """The rows of the pairs that have parted."""
        return np.flatnonzero((tip == self.tip) | (self.reach < tip.a * (1 - _SLACK)))

    def nearest_tip(self, a: float) -> Tip:
        """The tip at the node of the path nearest to a crack length, no further than the cut goes."""
        chain = _chain_at(self.chains, min(a, self.tip.a))
        reach = chain.reach[
            (chain.reach > (chain.start or 0) * (1 + _SLACK)) & (chain.reach < self.tip.a * (1 + _SLACK))
        ]
        if not len(reach) or (a >= self.tip.a * (1 - _SLACK) and not self.tip.through):
            return self.tip
        found = float(reach[np.abs(reach - a).argmin()])
        return Tip(found, chain.name, found - chain.offset)

    def tip_nodes(self, tip: Tip) -> IntArray:
        """The nodes at which the crack ends."""
        carriers = [chain for chain in self.chains if chain.start is not None and not tip.through]
        found = [chain.nodes[np.abs(chain.reach - tip.a) <= _SLACK * tip.a] for chain in carriers]
        return np.concatenate([np.zeros(0, np.int64), *found])


def final_tip(structure: Structure, path: CrackPath, damage: Damage | None) -> Tip:
    """Where the study's damage ends; without one, where the path does."""
    facets = shell_facets(structure)
    chains = measure_path(facets, path)
    if damage is not None:
        return locate(chains, damage, "redundancy.damage")
    last = chains[followed(chains, 0)[-1]]
    end = float(last.reach[-1])
    if path.max_size is not None and path.max_size < end * (1 - _SLACK):
        return locate(chains, Damage(a=path.max_size), "crack.max_size")
    goes_on = any(chain.reach[-1] > end * (1 + _SLACK) for chain in chains)
    return Tip(end, last.name, end - last.offset, through=goes_on or bool(facets.on_boundary[last.nodes[-1]]))


def locate(chains: tuple[Chain, ...], damage: Damage, key: str) -> Tip:
    """Where on the path the damage ends."""
    own = [chains[index] for index in followed(chains, 0)]
    end = float(own[-1].reach[-1])
    if damage.a is not None:
        if damage.a > end * 1.001:
            raise InputError(f"{key}.a: {damage.a:g} m is beyond the path, which is {end:.4g} m long")
        chain = _chain_at(chains, min(damage.a, end))
        return Tip(min(damage.a, end), chain.name, min(damage.a, end) - chain.offset)
    names = [chain.name for chain in own]
    if damage.segment is None and len(own) > 1:
        raise InputError(f"{key}.segment: name the segment that s lies on, one of {', '.join(names)}")
    if (name := match_name(damage.segment or names[0], names)) is None:
        raise InputError(
            f"{key}.segment: the path has no segment {damage.segment!r}; {suggest(str(damage.segment), names)}"
        )
    chain = own[names.index(name)]
    first, last = float(chain.reach[0]) - chain.offset, float(chain.reach[-1]) - chain.offset
    s = last if damage.s is None else damage.s
    if not first < s <= last + 1e-3 * (last - first):
        raise InputError(f"{key}.s: {s:g} m is off the segment {name!r}, which runs from {first:.4g} to {last:.4g} m")
    return Tip(min(s, last) + chain.offset, name, min(s, last))


def damaged_model(structure: Structure, path: CrackPath, wanted: Tip) -> Cut:
    """Cut a structure as far as a tip."""
    opened = cut(structure, path, None if wanted.through else wanted.a)
    if not len(opened.pairs):
        raise InputError("redundancy.damage: the crack is shorter than an element; lengthen it, or use a finer mesh")
    # The tip's node may have slid along the path.
    facets = shell_facets(replace(structure, nodes=opened.structure.nodes[: len(structure.nodes)]))
    chains, tip = measure_path(facets, path), wanted
    reach = np.full(len(structure.nodes), np.inf)
    for chain in chains:
        reach[chain.nodes] = np.minimum(reach[chain.nodes], chain.reach)
    if not wanted.through:
        own = _chain_at(chains, wanted.a)
        a = float(own.reach[min(int(np.searchsorted(own.reach, wanted.a * (1 - _SLACK))), len(own.reach) - 1)])
        tip = Tip(a, own.name, a - own.offset)
    warnings: tuple[str, ...] = ()
    if abs(tip.a - wanted.a) > 0.01 * wanted.a:
        warnings = (f"The crack ends at the next node, at s = {tip.s:.4g} m in place of {wanted.s:.4g} m.",)
    parts = np.concatenate([structure.quads.parts, structure.triangles.parts])
    edges = np.concatenate([facets.find_edges(chain.nodes[:-1], chain.nodes[1:]) for chain in chains])
    crossed = tuple(dict.fromkeys(parts[facets.faces_beside(edges)].ravel().tolist()))
    return Cut(
        opened.structure,
        tip,
        opened.pairs,
        opened.normals,
        reach[opened.pairs[:, 0]],
        chains,
        crossed,
        opened.lines,
        warnings,
    )


def _chain_at(chains: tuple[Chain, ...], a: float) -> Chain:
    own = [chains[index] for index in followed(chains, 0)]
    return next((chain for chain in own if a <= chain.reach[-1] * (1 + _SLACK)), own[-1])
