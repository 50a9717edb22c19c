// Joins the controls of viewer.html to the view. Text from a study is only ever set as text.

const element = (name) => document.getElementById(`view-${name}`);
const offer = (name, isOffered) => (element(name).closest("label, button").hidden = !isOffered);
const SLIDER_STEPS_PER_DECADE = 5;

function numberText(value, digits = 3) {
  const isPlain = value === 0 || (Math.abs(value) >= 1e-3 && Math.abs(value) < 1e6);
  return isPlain ? (value + 0).toLocaleString("en-US", { maximumSignificantDigits: digits }) : value.toExponential(digits - 1);
}

function textNode(tag, text) {
  return Object.assign(document.createElement(tag), { textContent: text });
}

class Controls {
  constructor() {
    this.camera = new Camera(element("canvas"), () => this.placeLabels());
    const on = (name, type, act) => element(name).addEventListener(type, (event) => this.bodies && act(event));
    on("choice", "change", () => this.open());
    on("load", "change", () => this.chooseLoad());
    for (const name of ["state", "motion", "limit", "deck", "field", "mesh"]) on(name, "input", () => this.update());
    on("whole", "click", () => this.camera.lookAtWhole());
    on("close", "click", () => this.camera.lookClose());
    on("side", "click", () => this.camera.lookAtWhole([0, -1, 1e-3]));
    on("above", "click", () => this.camera.lookAtWhole([0, -1e-3, 1]));
    on("end", "click", () => this.camera.lookAtWhole([-1, 0, 1e-3]));
    on("canvas", "pointermove", (event) => this.point(event.buttons ? null : [event.offsetX, event.offsetY]));
    on("canvas", "click", (event) => this.point([event.offsetX, event.offsetY]));
    on("canvas", "pointerleave", (event) => event.pointerType === "touch" || this.point(null));
    on("canvas", "keyup", ({ key, target }) => key === "Enter" && this.point([target.clientWidth / 2, target.clientHeight / 2]));
    on("canvas", "dblclick", (event) => {
      const hit = this.camera.pick(event.offsetX, event.offsetY);
      if (hit) this.camera.approach(hit.point);
    });
  }

  async open() {
    const choice = element("choice").selectedIndex;
    element("canvas").setAttribute("aria-busy", "true");
    const view = await unpackView(document.querySelectorAll(".view-data")[choice].textContent);
    if (choice !== element("choice").selectedIndex) return;
    this.bodies?.release();
    this.bodies = new Bodies(view);
    this.camera.show(this.bodies);
    element("load").replaceChildren(...view.loads.map((load) => textNode("option", load.name)));
    element("labels").replaceChildren(...view.labels.map((label) => textNode("span", label.text)));
    element("caption").textContent = view.caption;
    element("state-name").textContent = view.slider;
    element("deck").checked = !view.hidesDeck;
    offer("load", view.loads[0].name);
    offer("deck", this.bodies.hasDeck);
    offer("close", view.focus);
    this.chooseLoad();
    if (view.opensClose) this.camera.lookClose();
    else this.camera.lookAtWhole();
  }

  chooseLoad() {
    const load = (this.load = this.bodies.view.loads[element("load").selectedIndex]);
    const state = load.states[load.first];
    Object.assign(element("state"), { max: load.states.length - 1, value: load.first, disabled: load.states.length < 2 });
    element("motion").value = element("limit").value = 0;
    offer("state", state.label);
    offer("motion", state.moves);
    offer("field", load.legend);
    offer("limit", load.legend);
    this.update();
  }

  update() {
    const { bodies, load } = this;
    const state = (this.state = load.states[element("state").value]);
    const factor = (name) => 10 ** (element(name).value / SLIDER_STEPS_PER_DECADE);
    const isUndeformed = element("motion").value === element("motion").min;
    const magnification = isUndeformed ? 0 : Number((load.magnification * factor("motion")).toPrecision(2));
    const legend = load.legend && element("field").checked ? stretched(load.legend, factor("limit")) : null;
    bodies.deform(state, magnification);
    bodies.colour(legend ? state.values : null, legend);
    bodies.mark(load, state);
    bodies.deck.group.visible = element("deck").checked;
    bodies.deck.mesh.visible = bodies.steel.mesh.visible = element("mesh").checked;
    element("state-text").textContent = state.label;
    element("state").setAttribute("aria-valuetext", state.label);
    element("motion-text").textContent = `× ${numberText(magnification)}`;
    showKey(legend, state.values);
    this.point(null);
    this.camera.redraw();
  }

  /** A search of every element is slow, so the reading waits until the pointer rests. */
  point(place) {
    clearTimeout(this.waiting);
    element("reading").hidden = true;
    if (place) this.waiting = setTimeout(() => this.read(...place), 40);
  }

  read(x, y) {
    const hit = this.camera.pick(x, y);
    if (!hit) return;
    const { points, origin, units } = this.bodies.view;
    const { member, thickness } = this.bodies.partOf(hit.cell);
    const ofNode = (array) => [...array.subarray(3 * hit.node, 3 * hit.node + 3)];
    const sizeText = (size) => `${numberText(size * units.size[0])} ${units.size[1]}`;
    const value = this.state.values?.[hit.cell];
    const [factor, unit] = this.bodies.size < 3 ? units.size : units.length;
    const decimals = Math.max(0, 3 - Math.floor(Math.log10(this.bodies.size * factor)));
    const place = ofNode(points).map((own, c) => Number(((own + origin[c]) * factor).toFixed(decimals)) + 0);
    const lines = [
      member + (thickness ? `, ${sizeText(thickness)} thick` : ""),
      `nearest node at (${place.join(", ")}) ${unit}`,
      this.state.moves ? `which moves ${sizeText(Math.hypot(...ofNode(this.state.moves)))}` : "",
    ];
    const reading = element("reading");
    reading.replaceChildren(...lines.filter(Boolean).map((line) => textNode("div", line)));
    if (Number.isFinite(value)) reading.prepend(textNode("strong", `${numberText(value)} ${this.load.legend.unit}`.trim()));
    Object.assign(reading.style, { left: 0, top: 0 });
    reading.hidden = false;
    const beside = (at, size, room) => `${Math.max(0, at + 14 + size > room ? at - 14 - size : at + 14)}px`;
    reading.style.left = beside(x, reading.offsetWidth, element("canvas").clientWidth);
    reading.style.top = beside(y, reading.offsetHeight, element("canvas").clientHeight);
  }

  placeLabels() {
    this.bodies.view.labels.forEach((label, index) => {
      const { x, y, z } = this.bodies.follow(label.place).project(this.camera.lens);
      const node = element("labels").children[index];
      node.hidden = Math.abs(z) > 1;
      node.classList.toggle("leftwards", x > 0.4);
      Object.assign(node.style, { left: `${50 + 50 * x}%`, top: `${50 - 50 * y}%` });
    });
  }
}

/** The legend with its range multiplied; one that is centred on zero stays so. */
function stretched(legend, factor) {
  const { low, high, isLog } = legend;
  if (isLog) return { ...legend, high: Math.max(high * factor, 2 * low) };
  // Round, so that the quarters are round too.
  const decade = 10 ** Math.floor(Math.log10((high - low) * factor));
  const range = decade * [1, 1.2, 1.6, 2, 2.4, 3.2, 4, 6, 8, 10].find((each) => each * decade > 0.95 * (high - low) * factor);
  return low === -high ? { ...legend, low: -range / 2, high: range / 2 } : { ...legend, high: low + range };
}

function showKey(legend, values) {
  element("key").style.visibility = legend ? "" : "hidden";
  if (!legend) return;
  const { low, high, isLog, colours, label, unit } = legend;
  const ticks = [0, 0.25, 0.5, 0.75, 1].map((share) => (isLog ? low * (high / low) ** share : low + (high - low) * share));
  element("ramp").style.background = `linear-gradient(to right, ${colours})`;
  const texts = ticks.map((tick) => numberText(tick, isLog ? 2 : 3));
  if (values?.some((value) => value < low - 1e-3 * Math.abs(low))) texts[0] = `≤ ${texts[0]}`;
  if (values?.some((value) => value > high + 1e-3 * Math.abs(high))) texts[4] = `≥ ${texts[4]}`;
  element("ticks").replaceChildren(...texts.map((text) => textNode("span", text)));
  element("quantity").textContent = unit ? `${label} [${unit}]` : label;
}

async function startViewer() {
  const show = (works) => ([element("panel").hidden, element("fallback").hidden] = [!works, works]);
  try {
    show(true);
    await new Controls().open();
  } catch (error) {
    show(false);
    if (error.message !== "no WebGL") throw error;
  }
}

// The view is built when it first comes near the window, so that the report opens at once.
new IntersectionObserver(
  (entries, observer) => {
    if (!entries.some((entry) => entry.isIntersecting)) return;
    observer.disconnect();
    startViewer();
  },
  { rootMargin: "300px" },
).observe(document.getElementById("in-3d"));
// Its room is kept from the start, so that links into the page do not land beside their mark.
element("panel").hidden = false;
element("fallback").hidden = true;
