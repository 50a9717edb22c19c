// One view as three.js objects: plates and bars, their edges, the crack, the supports and the loads.

const SHADES = 256;

/** A texture with the scale's colours in its first row; the second is steel, then concrete. */
function paletteOf(stops, plain) {
  const channels = (colour) => [1, 3, 5].map((at) => parseInt(colour.slice(at, at + 2), 16));
  const pixels = new Uint8Array(8 * SHADES).fill(255);
  for (let i = 0; i < SHADES; i++) {
    const place = (i / (SHADES - 1)) * (stops.length - 1);
    const below = Math.min(Math.floor(place), stops.length - 2);
    const [low, high] = [channels(stops[below]), channels(stops[below + 1])];
    pixels.set(low.map((value, c) => value + (high[c] - value) * (place - below)), 4 * i);
    pixels.set(channels(i < SHADES / 2 ? plain.steel : plain.concrete), 4 * (SHADES + i));
  }
  return Object.assign(new THREE.DataTexture(pixels, SHADES, 2), { colorSpace: THREE.SRGBColorSpace, needsUpdate: true });
}

function geometryOf(attributes, index) {
  const geometry = new THREE.BufferGeometry();
  for (const name in attributes) geometry.setAttribute(name, attributes[name]);
  return geometry.setIndex(index);
}

class Bodies {
  constructor(view) {
    this.view = view;
    this.root = new THREE.Group();
    this.marks = new THREE.Group();
    this.points = view.points.slice();
    this.size = 2 * Math.hypot(...[0, 1, 2].map((c) => view.points.reduce((m, x, i) => (i % 3 === c && x > m ? x : m), 0)));
    this.vertices = new THREE.BufferAttribute(new Float32Array(view.offsets.length), 3);
    // Each quadrilateral has corners of its own, since one without a value is plain beside its coloured neighbours.
    this.corners = new THREE.BufferAttribute(new Float32Array(3 * view.quads.length), 3);
    this.shades = new THREE.BufferAttribute(new Float32Array(2 * view.quads.length), 2);
    this.material = new THREE.MeshLambertMaterial({
      flatShading: true, side: THREE.DoubleSide, polygonOffset: true, polygonOffsetFactor: 0.6, polygonOffsetUnits: 1,
    });
    [this.steel, this.deck] = [false, true].map((isDeck) => this.layer(isDeck));
    this.hasDeck = this.deck.surface.geometry.index.count > 0;
    this.nearest = new Map();
    this.root.add(this.steel.group, this.deck.group, this.marks);
  }

  partOf(cell) {
    return this.view.parts[this.view.cellParts[cell]];
  }

  layer(isDeck) {
    const { quads, cells, surfaces, edges, edgeCells } = this.view;
    const [triangles, grid, outline] = [[], [], []];
    cells.forEach((cell, quad) => {
      if (this.partOf(cell).isDeck !== isDeck) return;
      const at = 4 * quad;
      triangles.push(at, at + 1, at + 2, at, at + 2, at + 3);
      if (quad < surfaces) for (let c = 0; c < 4; c++) grid.push(quads[at + c], quads[at + ((c + 1) % 4)]);
    });
    edgeCells.forEach((cell, edge) => {
      if (this.partOf(cell).isDeck === isDeck) outline.push(edges[2 * edge], edges[2 * edge + 1]);
    });
    const lines = (index, opacity) =>
      new THREE.LineSegments(
        geometryOf({ position: this.vertices }, index),
        new THREE.LineBasicMaterial({ color: "#1c2630", transparent: true, opacity, depthWrite: false }),
      );
    const surface = new THREE.Mesh(geometryOf({ position: this.corners, uv: this.shades }, triangles), this.material);
    const mesh = lines(grid, 0.12);
    const group = new THREE.Group().add(surface, mesh, lines(outline, 0.3));
    for (const object of group.children) object.frustumCulled = false;
    return { group, surface, mesh };
  }

  deform(state, magnification) {
    const { points, nodes, offsets, quads } = this.view;
    const [vertices, corners] = [this.vertices.array, this.corners.array];
    for (let i = 0; i < points.length; i++) this.points[i] = points[i] + (state.moves ? magnification * state.moves[i] : 0);
    for (let i = 0; i < vertices.length; i++) vertices[i] = this.points[3 * nodes[(i / 3) | 0] + (i % 3)] + offsets[i];
    for (let i = 0; i < corners.length; i++) corners[i] = vertices[3 * quads[(i / 3) | 0] + (i % 3)];
    this.vertices.needsUpdate = this.corners.needsUpdate = true;
    this.steel.surface.geometry.boundingSphere = this.deck.surface.geometry.boundingSphere = null;
  }

  /** A plate's colours run smoothly between the means of the elements at each of its points. */
  colour(values, legend) {
    const { quads, cells, surfaces, faces, nodes, colours } = this.view;
    const share = (value) =>
      legend.isLog
        ? Math.log(Math.max(value, legend.low) / legend.low) / Math.log(legend.high / legend.low)
        : (value - legend.low) / (legend.high - legend.low);
    const shares = values?.map(share);
    const [sums, counts] = [new Float32Array(nodes.length), new Float32Array(nodes.length)];
    for (let corner = 0; shares && corner < 4 * surfaces; corner++) {
      const own = shares[cells[corner >> 2]];
      if (Number.isNaN(own)) continue;
      sums[quads[corner]] += own;
      counts[quads[corner]]++;
    }
    quads.forEach((vertex, corner) => {
      const cell = cells[corner >> 2];
      if (!shares || Number.isNaN(shares[cell])) this.shades.setXY(corner, this.partOf(cell).isDeck ? 0.75 : 0.25, 0.75);
      else this.shades.setXY(corner, cell < faces ? sums[vertex] / counts[vertex] : shares[cell], 0.25);
    });
    this.shades.needsUpdate = true;
    this.material.map?.dispose();
    this.material.map = paletteOf(legend?.colours ?? [colours.steel, colours.steel], colours);
  }

  /** Where a place of the undeformed structure is drawn: it moves with its nearest node. */
  follow(place) {
    const { points } = this.view;
    const key = String(place);
    if (!this.nearest.has(key)) {
      let least = Infinity;
      for (let at = 0; at < points.length; at += 3) {
        const distance = (points[at] - place[0]) ** 2 + (points[at + 1] - place[1]) ** 2 + (points[at + 2] - place[2]) ** 2;
        if (distance >= least) continue;
        least = distance;
        this.nearest.set(key, at);
      }
    }
    const at = this.nearest.get(key);
    return new THREE.Vector3(...place.map((x, c) => x + this.points[at + c] - points[at + c]));
  }

  mark(load, state) {
    this.release(this.marks);
    this.marks.clear();
    const { crack, supports } = this.view;
    const path = crack.flatMap((_, at) => (at % 3 ? [] : this.follow(crack.slice(at, at + 3)).toArray()));
    const lips = [...(state.openEdges ?? [])].flatMap((node) => [...this.points.subarray(3 * node, 3 * node + 3)]);
    // The crack lies inside its plates, so it is drawn over them.
    for (const [color, linewidth, renderOrder] of [["white", 4.5, 1], ["#d7191c", 2.5, 2]]) {
      this.addLines([...path, ...lips], { color, linewidth, depthTest: false, transparent: true }, renderOrder);
    }
    for (let at = 0; at < supports.length; at += 3) {
      this.addCone(this.follow(supports.slice(at, at + 3)), new THREE.Vector3(0, 0, 1), 0.012, 0.6, "#009e73");
    }
    this.addLines(load.arrows, { color: "#0050a0", linewidth: 1.5, depthTest: false, transparent: true }, 1);
    for (let at = 0; at < load.arrows.length; at += 6) {
      const [tail, head] = [at, at + 3].map((start) => new THREE.Vector3().fromArray(load.arrows, start));
      if (tail.equals(head)) continue;
      const cone = this.addCone(head, head.clone().sub(tail).normalize(), 0.008, 0.3, "#0050a0");
      Object.assign(cone.material, { depthTest: false, transparent: true });
    }
  }

  addLines(ends, style, renderOrder) {
    if (!ends.length) return;
    const lines = new THREE.LineSegments2(new THREE.LineSegmentsGeometry().setPositions(ends), new THREE.LineMaterial(style));
    this.marks.add(Object.assign(lines, { renderOrder }));
  }

  addCone(tip, direction, share, slope, color) {
    const height = share * this.size;
    const cone = new THREE.Mesh(new THREE.ConeGeometry(slope * height, height, 12), new THREE.MeshLambertMaterial({ color }));
    cone.quaternion.setFromUnitVectors(new THREE.Vector3(0, 1, 0), direction);
    cone.position.copy(tip).addScaledVector(direction, -height / 2);
    this.marks.add(cone);
    return cone;
  }

  /** The cell that a ray meets first, the point, and the cell's node that is nearest to it. */
  pick(raycaster) {
    const shown = [this.steel, this.deck].filter((layer) => layer.group.visible);
    const [hit] = raycaster.intersectObjects(shown.map((layer) => layer.surface), false);
    if (!hit) return null;
    const { quads, cells, nodes } = this.view;
    const quad = hit.face.a >> 2;
    const distance = (corner) => new THREE.Vector3().fromBufferAttribute(this.corners, corner).distanceTo(hit.point);
    const [corner] = [0, 1, 2, 3].map((c) => 4 * quad + c).sort((one, other) => distance(one) - distance(other));
    return { cell: cells[quad], point: hit.point, node: nodes[quads[corner]] };
  }

  release(group = this.root) {
    group.traverse((object) => [object.geometry, object.material, object.material?.map].forEach((each) => each?.dispose()));
  }
}
