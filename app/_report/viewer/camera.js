// The canvas, its light, and the camera that the mouse, fingers and keys move.

const KEY_TURN = Math.PI / 24;
const KEY_SHIFT = 30;
const KEY_ZOOM = 0.85;

class Camera {
  /** Throws where there is no WebGL. */
  constructor(canvas, afterDrawing) {
    const context = canvas.getContext("webgl2", { antialias: true });
    if (!context) throw new Error("no WebGL");
    this.canvas = canvas;
    this.afterDrawing = afterDrawing;
    this.renderer = new THREE.WebGLRenderer({ canvas, context });
    this.renderer.setClearColor("white");
    this.lens = new THREE.PerspectiveCamera(24);
    const light = new THREE.DirectionalLight("white", 1.8);
    light.position.set(0.45, 0, 0.89);
    this.lens.add(light, light.target);
    this.scene = new THREE.Scene().add(this.lens, new THREE.HemisphereLight("white", "white", 1.35));
    new ResizeObserver(() => this.redraw()).observe(canvas);
    canvas.addEventListener("webglcontextrestored", () => this.redraw());
    canvas.addEventListener("keydown", (event) => this.press(event));
    canvas.addEventListener("pointerdown", () => canvas.focus({ preventScroll: true }));
    // Until the reader has chosen the view, the wheel scrolls the page.
    const passOn = (event) => document.activeElement === canvas || event.ctrlKey || event.stopImmediatePropagation();
    canvas.addEventListener("wheel", passOn, { passive: true });
  }

  show(bodies) {
    if (this.bodies) this.scene.remove(this.bodies.root);
    this.bodies = bodies;
    this.scene.add(bodies.root);
    const [, up, towards] = bodies.view.axes;
    this.lens.up.fromArray(Math.abs(towards[2]) > 0.999 ? up : [0, 0, 1]);
    this.orbit?.dispose();
    this.orbit = new THREE.OrbitControls(this.lens, this.canvas);
    Object.assign(this.orbit, { zoomToCursor: true, minDistance: 1e-4 * bodies.size, maxDistance: 20 * bodies.size });
    this.orbit.addEventListener("change", () => this.redraw());
  }

  /** Fit the whole in, seen from this direction. */
  lookAtWhole(direction = this.bodies.view.axes[2]) {
    this.resize();
    const points = this.bodies.vertices.array;
    const towards = new THREE.Vector3(...direction).normalize();
    const right = this.lens.up.clone().cross(towards).normalize();
    const up = towards.clone().cross(right);
    const slope = 0.9 * Math.tan((this.lens.fov * Math.PI) / 360);
    const point = new THREE.Vector3();
    // Each side of the picture is a plane through the eye, pushed in until it touches the structure.
    const fits = [[right, slope * this.lens.aspect], [up, slope]].map(([axis, spread]) => {
      let [high, low] = [-Infinity, -Infinity];
      for (let at = 0; at < points.length; at += 3) {
        const [across, near] = [point.fromArray(points, at).dot(axis), spread * point.dot(towards)];
        high = Math.max(high, near + across);
        low = Math.max(low, near - across);
      }
      return { middle: axis.clone().multiplyScalar((high - low) / 2), distance: (high + low) / (2 * spread) };
    });
    this.place(fits[0].middle.add(fits[1].middle), towards, Math.max(fits[0].distance, fits[1].distance));
  }

  lookClose() {
    this.resize();
    const { focus, axes } = this.bodies.view;
    const distance = focus.radius / Math.tan((this.lens.fov * Math.PI) / 360) / Math.min(this.lens.aspect, 1);
    this.place(this.bodies.follow(focus.centre), new THREE.Vector3(...axes[2]), distance);
  }

  /** Turn about this point from here on, and come nearer. */
  approach(point) {
    const arm = this.lens.position.clone().sub(point);
    this.place(point, arm.clone().normalize(), arm.length() / 2);
  }

  place(target, towards, distance) {
    this.orbit.target.copy(target);
    this.lens.position.copy(target).addScaledVector(towards, distance);
    this.orbit.update();
    this.redraw();
  }

  press(event) {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    const arrow = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] }[event.key];
    if (arrow && event.shiftKey) this.orbit.pan(KEY_SHIFT * arrow[0], KEY_SHIFT * arrow[1]);
    else if (arrow?.[0]) this.orbit.rotateLeft(KEY_TURN * arrow[0]);
    else if (arrow) this.orbit.rotateUp(KEY_TURN * arrow[1]);
    else if (["+", "=", "-"].includes(event.key)) {
      const arm = this.lens.position.clone().sub(this.orbit.target);
      this.place(this.orbit.target, arm, event.key === "-" ? 1 / KEY_ZOOM : KEY_ZOOM);
    } else if (event.key === "Home") this.lookAtWhole();
    else return;
    event.preventDefault();
  }

  /** What lies at a place of the canvas, in pixels. */
  pick(x, y) {
    const raycaster = new THREE.Raycaster();
    const { clientWidth, clientHeight } = this.canvas;
    raycaster.setFromCamera(new THREE.Vector2((2 * x) / clientWidth - 1, 1 - (2 * y) / clientHeight), this.lens);
    return this.bodies.pick(raycaster);
  }

  resize() {
    const [width, height] = [this.canvas.clientWidth || 1, this.canvas.clientHeight || 1];
    const ratio = Math.min(devicePixelRatio, 2);
    if (String([width, height, ratio]) !== this.sized) this.renderer.setDrawingBufferSize(width, height, ratio);
    this.sized = String([width, height, ratio]);
    this.lens.aspect = width / height;
  }

  /** Draws once, however often it is asked before the next frame. */
  redraw() {
    if (!this.bodies) return;
    this.canvas.setAttribute("aria-busy", "true");
    this.pending ??= requestAnimationFrame(() => {
      this.pending = null;
      this.resize();
      const distance = this.orbit.getDistance();
      Object.assign(this.lens, { near: distance / 50, far: distance + 3 * this.bodies.size }).updateProjectionMatrix();
      this.renderer.render(this.scene, this.lens);
      this.afterDrawing();
      this.canvas.setAttribute("aria-busy", "false");
    });
  }
}
