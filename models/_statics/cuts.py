"""The forces that cross radial cuts through a mesh, shared among strips that run along it."""

from functools import reduce

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from fracspan.core import FloatArray, IntArray
from fracspan.fem import Structure
from fracspan.fem import _internal as fem_internal


def crossings(node_stations: FloatArray, stations: FloatArray) -> tuple[IntArray, IntArray]:
    """Each pair of an element, by its nodes' stations, and one of the rising stations that cuts it."""
    first, last = (np.searchsorted(stations, reduce(end, node_stations.T)) for end in (np.minimum, np.maximum))
    elements = np.repeat(np.arange(len(first)), last - first)
    return elements, np.arange(len(elements)) - np.repeat(np.cumsum(last - first) - last, last - first)


def cut_ends(corners: FloatArray, stations: FloatArray) -> FloatArray:
    """Where a station meets each shell's edges, (shells, 2, k). `corners` (shells, 4, k) start with the station."""
    beyond = corners[..., 0] > stations[:, None]
    rows = np.arange(len(corners))[:, None]
    sides = np.argsort(beyond == np.roll(beyond, -1, axis=1), axis=1, kind="stable")[:, :2]
    near, far = corners[rows, sides], corners[rows, (sides + 1) % 4]
    return np.asarray(near + (far - near) * (stations[:, None, None] - near[..., :1]) / (far - near)[..., :1])


def strip_shares(offsets: FloatArray, borders: FloatArray) -> FloatArray:
    """The share of each element's width, from its offsets (elements, k), in each strip: (elements, borders + 1)."""
    right, left = offsets.min(axis=1, keepdims=True) - 1e-5, offsets.max(axis=1, keepdims=True) + 1e-5
    return np.asarray(np.diff(np.clip((borders - right) / (left - right), 0, 1), axis=1, prepend=0, append=1))


def cut_forces(
    structure: Structure,
    places: FloatArray,
    stations: FloatArray,
    borders: FloatArray,
    frames: FloatArray,
    displacements: FloatArray,
) -> FloatArray:
    """The tension, sagging moment and shear for each field of displacements: shape (3, fields, strips, stations).

    They sum the nodal forces of the elements that each cut crosses, which balance the loads on any mesh. `frames` holds
    each cut's point at level zero, about which the moment is taken, and its unit vectors ahead, left and up.
    """
    count, sides = len(structure.nodes), _linked_stations(structure, places[:, 0])
    found = np.zeros((len(stations), len(borders) + 1, 3, len(displacements)))
    moved = np.moveaxis(displacements[:, :count], 0, -1)
    for family in structure.families.values():
        elements, cuts = crossings(sides[family.nodes], stations)
        if not len(elements):
            continue
        distinct, which = np.unique(elements, return_inverse=True)
        crossed, nodes = family.take(distinct), family.nodes[elements]
        forces = fem_internal.element_stiffness(structure, crossed) @ moved[crossed.nodes].reshape(
            len(distinct), -1, len(displacements)
        )
        origin, ahead, left, up = np.moveaxis(frames[cuts], 1, 0)[:, :, None]
        readings = np.zeros((len(elements), 3, nodes.shape[1], 6))
        readings[:, 0, :, :3], readings[:, 2, :, :3] = ahead, -up
        readings[:, 1, :, :3], readings[:, 1, :, 3:] = np.cross(structure.nodes[nodes] - origin, left), -left
        readings *= (sides[nodes] > stations[cuts, None])[:, None, :, None]
        values = readings.reshape(len(elements), 3, -1) @ forces[which]
        np.add.at(found, cuts, strip_shares(places[nodes, 1], borders)[:, :, None, None] * values[:, None])
    return found.transpose(2, 3, 1, 0)


def _linked_stations(structure: Structure, stations: FloatArray) -> FloatArray:
    """Linked nodes take one station, so that no cut passes between them and misses their force."""
    pairs = [np.column_stack(np.broadcast_arrays(each.masters, each.slaves)).reshape(-1, 2) for each in structure.links]
    pairs += [np.column_stack(np.broadcast_arrays(each.reference, each.nodes)) for each in structure.couplings]
    pairs += [np.array([(each.node, each.other[0])]) for each in structure.springs if each.other]
    pairs += [np.array([(each.terms[0][0], term[0]) for term in each.terms]) for each in structure.equations]
    ends, count = np.concatenate([np.zeros((0, 2), np.int64), *pairs]).T, len(stations)
    groups = connected_components(coo_array((np.ones(ends.shape[1]), tuple(ends)), shape=(count, count)))[1]
    means = (np.bincount(groups, stations) / np.bincount(groups))[groups]
    # Bearings that share a force, and ties that chain along a whole flange, are left where they are.
    is_spread = np.bincount(groups, np.abs(stations - means) > 0.01 * np.ptp(stations)) > 0
    return np.where(is_spread[groups], stations, means)
