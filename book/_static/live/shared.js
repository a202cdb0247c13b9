// What the live figures share: controls, plots, the exploration process and its limit.
/* exported LiveFigure, Limit, Multigraph, Epidemic, drawDegrees, roundNumbers, fit, count */
"use strict";

// ---- Controls and plots

const count = (number) => Math.round(number).toLocaleString("en");
const steps = (first, last, step) =>
  Array.from(
    { length: Math.round((last - first) / step) + 1 },
    (_, i) => +(first + i * step).toFixed(9),
  );
const roundNumbers = (first, last) =>
  steps(0, 9, 1)
    .flatMap((power) => [1, 2, 5].map((digit) => digit * 10 ** power))
    .filter((n) => first <= n && n <= last);
// An axis has only a few lengths, since one that always fitted would hide the change.
const fit = (value, lengths) => lengths.find((length) => value <= length) ?? lengths.at(-1);

// In a text, {β} and {X_S} are symbols.
function add(parent, tag, attributes = {}, text = "") {
  const drawn = tag === "svg" || parent instanceof SVGElement;
  const child = drawn
    ? document.createElementNS("http://www.w3.org/2000/svg", tag)
    : document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) child.setAttribute(name, value);
  if (text !== "")
    child.innerHTML = `${text}`
      .replace(/\{(.)_(.)\}/g, "{$1}<sub>$2</sub>")
      .replace(/\{(.)\}/g, "<var>$1</var>");
  return parent.appendChild(child);
}

class Panel {
  constructor(parent, { title = "", across = "", height, description }) {
    const holder = add(parent, "div", { class: "panel" });
    add(holder, "div", { class: "axis" }, title);
    this.svg = add(holder, "svg", {
      style: `--height: ${height}px`,
      role: "img",
      "aria-label": description,
    });
    add(holder, "div", { class: "axis across" }, across);
  }

  // Erase the picture and draw the axes, each given as { from, to, ticks, format, log }.
  axes(across, up) {
    const [left, right] = [34, this.svg.clientWidth - 13];
    const [top, bottom] = [6, this.svg.clientHeight - 18];
    const scale = ({ from, to, log }, start, end) => {
      const stretch = log ? (value) => Math.log(Math.max(value, from / 10)) : Number;
      return (value) =>
        start + ((end - start) * (stretch(value) - stretch(from))) / (stretch(to) - stretch(from));
    };
    [this.x, this.y] = [scale(across, left, right), scale(up, bottom, top)];
    this.svg.replaceChildren();
    for (const tick of across.ticks)
      add(this.svg, "text", { x: this.x(tick), y: bottom + 14 }, tick);
    for (const tick of up.ticks) {
      const y = this.y(tick);
      add(this.svg, "path", { class: "grid", d: `M${left} ${y}H${right}` });
      add(this.svg, "text", { class: "end", x: left - 4, y: y + 4 }, up.format?.(tick) ?? tick);
    }
    add(this.svg, "path", { class: "control thin", d: `M${left} ${top}V${bottom}H${right}` });
    const [width, height] = [Math.max(right - left, 0), bottom - top];
    const place = { x: left, y: top, width, height, viewBox: [left, top, width, height] };
    this.clipped = add(this.svg, "svg", { ...place, "aria-hidden": true });
  }

  line(xs, ys, style) {
    const points = ys
      .map((y, i) => `${this.x(xs[i]).toFixed(1)},${this.y(y).toFixed(1)}`)
      .join(" ");
    add(this.clipped, "polyline", { class: style, points });
  }

  // One height between each two edges.
  stairs(edges, heights, style) {
    const twice = (values) => values.flatMap((value) => [value, value]);
    this.line(twice(edges).slice(1, -1), twice(heights), style);
  }

  bar([left, right], [low, high], style) {
    this.line([left, left, right, right], [low, high, high, low], `solid ${style}`);
  }

  dot(x, y, style) {
    add(this.svg, "circle", { class: `solid ${style}`, cx: this.x(x), cy: this.y(y), r: 4.5 });
  }

  square(x, y, style) {
    const corner = { x: this.x(x) - 5.5, y: this.y(y) - 5.5 };
    add(this.svg, "rect", { class: `solid ${style}`, ...corner, width: 11, height: 11 });
  }

  label(x, y, text, style = "", lift = 6) {
    add(this.svg, "text", { class: `label ${style}`, x: this.x(x), y: this.y(y) - lift }, text);
  }
}

class LiveFigure {
  constructor(name) {
    this.root = document.getElementById(`fig-live-${name}`);
    const stage = this.root.querySelector(".stage");
    this.data = JSON.parse(stage.dataset.live);
    for (const part of ["panels", "legend", "numbers", "sliders", "buttons", "status"]) {
      this[part] = add(stage, "div", { class: part });
    }
    this.spoken = add(this.root, "div", { class: "visually-hidden", role: "status" });
    this.refreshers = [];
  }

  // `restart` sets up the start, `change` follows a slider, and `draw` shows the present state.
  begin({ restart, change, draw }) {
    this.change = change;
    this.draw = () => {
      this.refreshers.forEach((refresh) => refresh());
      draw();
    };
    const reset = () => {
      this.stop();
      this.settings = { ...this.data.start };
      restart();
    };
    this.button("Reset", reset);
    this.root.classList.add("running");
    reset();
    new ResizeObserver(() => requestAnimationFrame(this.draw)).observe(this.panels);
    this.draw();
  }

  panel(options) {
    return new Panel(this.panels, options);
  }

  key(entries) {
    for (const [style, text] of Object.entries(entries)) {
      const sample = `<svg aria-hidden="true"><path class="${style}" d="M4 6H18"/></svg>`;
      add(this.legend, "span", {}, sample + text);
    }
  }

  slider(name, text, values, format = String) {
    const row = add(this.sliders, "div");
    const caption = add(row, "div", { "aria-hidden": true }, text);
    const words = caption.textContent;
    const shown = add(caption, "b");
    const choose = (place) => place in values && this.set(name, values[place]);
    // For fingers, which cannot hit one step of a short slider. The keyboard has its arrows.
    const nudge = (sign, verb, by) => {
      const attributes = { type: "button", tabindex: -1, "aria-label": `${verb}: ${words}` };
      add(row, "button", attributes, sign).onclick = () => choose(input.valueAsNumber + by);
    };
    nudge("−", "Decrease", -1);
    const input = add(row, "input", { type: "range", max: values.length - 1, "aria-label": words });
    nudge("+", "Increase", 1);

    // A touch may be the start of a scroll, so it counts only once it moves sideways or ends.
    let touch = null;
    const accept = () => {
      choose(touch?.place);
      touch = null;
    };
    input.onpointerdown = ({ pointerType, clientX }) => {
      touch = pointerType === "touch" ? { clientX } : null;
    };
    input.oninput = () => {
      if (touch) touch.place = input.value;
      else choose(input.value);
    };
    input.onpointermove = ({ clientX }) => {
      if (touch && Math.abs(clientX - touch.clientX) > 8) accept();
    };
    input.onpointerup = accept;
    input.onpointercancel = () => {
      touch = null;
      this.draw();
    };
    this.refreshers.push(() => {
      input.value = values.findLastIndex((value) => value <= this.settings[name]);
      shown.textContent = format(this.settings[name]);
      input.setAttribute("aria-valuetext", shown.textContent);
    });
  }

  set(name, value) {
    this.stop();
    this.settings[name] = value;
    this.change();
    this.answer();
  }

  button(text, action) {
    const button = add(this.buttons, "button", { type: "button" }, text);
    button.onclick = () => {
      action();
      this.answer();
    };
    return button;
  }

  // A screen reader gets the result once the figure has come to rest, and not each step of a drag.
  answer() {
    this.draw();
    clearTimeout(this.speech);
    if (this.timer) return;
    const words = [this.status, ...this.numbers.children]
      .map((part) => part.textContent)
      .join("; ");
    this.speech = setTimeout(() => (this.spoken.textContent = words), 500);
  }

  show(numbers) {
    this.numbers.replaceChildren();
    for (const [name, value] of Object.entries(numbers)) {
      add(this.numbers, "div", {}, `<span>${name}</span> <b>${value}</b>`);
    }
  }

  say(text) {
    this.status.replaceChildren();
    add(this.status, "span", {}, text);
  }

  // Run a generator in slices, so that the page keeps answering. It may yield a pause, in ms.
  work(task) {
    this.stop();
    const slice = () => {
      const deadline = performance.now() + 12;
      let step = task.next();
      while (!step.done && !step.value && performance.now() < deadline) step = task.next();
      this.timer = step.done ? null : setTimeout(slice, step.value);
      this.answer();
    };
    this.timer = setTimeout(slice);
  }

  stop() {
    clearTimeout(this.timer);
    this.timer = null;
  }
}

// ---- The limit. Degrees are negative binomial, or Poisson if their variance is their mean.

// The least root in [0, 1] of x = map(x), for an increasing convex map.
function fixedPoint(map) {
  let [low, high] = [0, 1];
  for (let i = 0; i < 52; i++) {
    const middle = (low + high) / 2;
    if (map(middle) > middle) low = middle;
    else high = middle;
  }
  return high;
}

class Limit {
  constructor({ mean, variance, beta, rho, infected = 0, immune = 0 }) {
    Object.assign(this, {
      mean,
      beta,
      rho,
      infected,
      immune,
      extra: variance / mean - 1,
      psi: beta / (beta + rho),
    });
    this.r0 = (this.psi * this.vS(1, 2)) / mean;
    this.thetaEnd = infected || this.r0 > 1 ? fixedPoint((theta) => this.phi(theta)) : 1;
    this.finalSize = 1 - immune - this.vS(this.thetaEnd);
    this.r0After = (this.psi * this.vS(this.thetaEnd, 2)) / mean;
  }

  // v_S(θ), or its derivative of this order.
  vS(theta, order = 0) {
    const { mean, extra } = this;
    let factor = 1 - this.infected - this.immune;
    for (let i = 0; i < order; i++) factor *= mean + i * extra;
    const distance = extra ? Math.log1p(extra * (1 - theta)) / extra : 1 - theta;
    return factor * Math.exp(-(mean + order * extra) * distance);
  }

  phi(theta) {
    return 1 - this.psi + this.psi * (this.immune + this.vS(theta, 1) / this.mean);
  }

  hI(theta) {
    return (this.mean * theta * (theta - this.phi(theta))) / this.psi;
  }

  SI(theta) {
    return (this.hI(theta) * this.vS(theta, 1)) / (this.mean * theta);
  }

  // How far n vertices are from the threshold, by the measure that sirlib's warnings use.
  margin(n) {
    return n * this.finalSize * (1 - this.r0After) ** 2;
  }

  // The counts over n at increasing times, by the classical Runge–Kutta method.
  course(times) {
    const { beta, rho } = this;
    const slopes = ([theta, I]) => [
      -(beta + rho) * (theta - this.phi(theta)),
      beta * this.SI(theta) - rho * I,
    ];
    const moved = (state, slope, dt) => state.map((value, i) => value + dt * slope[i]);
    const path = { S: [], I: [], R: [], SI: [] };
    let [state, now] = [[1, this.infected], 0];
    for (const time of times) {
      const parts = Math.ceil((time - now) * 5 * (beta + rho) * (1 + this.r0));
      const dt = (time - now) / parts;
      for (let part = 0; part < parts; part++) {
        const a = slopes(state);
        const b = slopes(moved(state, a, dt / 2));
        const c = slopes(moved(state, b, dt / 2));
        const d = slopes(moved(state, c, dt));
        state = state.map((value, i) => value + (dt * (a[i] + 2 * b[i] + 2 * c[i] + d[i])) / 6);
      }
      now = time;
      const [theta, I] = state;
      const found = { S: this.vS(theta), I, R: 1 - this.vS(theta) - I, SI: this.SI(theta) };
      for (const name in path) path[name].push(found[name]);
    }
    return path;
  }
}

// ---- The simulation

const below = (limit) => Math.floor(Math.random() * limit);
const exponential = () => -Math.log(1 - Math.random());

function takeRandom(list) {
  const place = below(list.length);
  const taken = list[place];
  list[place] = list.at(-1);
  list.pop();
  return taken;
}

function* drawDegrees({ n, mean, variance }) {
  const [degrees, extra] = [new Int32Array(n), variance / mean - 1];
  const none = Math.exp(-mean * (extra ? Math.log1p(extra) / extra : 1));
  let total = 0;
  for (let vertex = 0; vertex < n; vertex++) {
    let k = 0;
    for (let left = Math.random(), p = none; left >= p && p > 0; k++) {
      left -= p;
      p *= (mean + k * extra) / ((k + 1) * (1 + extra));
    }
    total += degrees[vertex] = k;
    if (vertex % 10000 === 9999) yield;
  }
  degrees[below(n)] += total % 2; // half-edges come in pairs
  return degrees;
}

// The configuration model, paired on demand. The half-edges of vertex v begin at first[v].
class Multigraph {
  constructor(degrees) {
    this.n = degrees.length;
    this.first = new Int32Array(this.n + 1);
    for (let vertex = 0; vertex < this.n; vertex++)
      this.first[vertex + 1] = this.first[vertex] + degrees[vertex];
    this.owner = new Int32Array(this.first[this.n]);
    for (let half = 0, vertex = 0; half < this.owner.length; half++) {
      while (half === this.first[vertex + 1]) vertex++;
      this.owner[half] = vertex;
    }
    this.partners = new Int32Array(this.owner.length).fill(-1);
  }

  partner(half) {
    while (this.partners[half] < 0) {
      const other = below(this.owner.length);
      if (other !== half && this.partners[other] < 0)
        [this.partners[half], this.partners[other]] = [other, half];
    }
    return this.partners[half];
  }
}

// The exploration process, by the Gillespie algorithm.
class Epidemic {
  constructor(graph, { beta, rho }, infectives, immune = []) {
    Object.assign(this, { graph, beta, rho, time: 0, infectives: [], senders: [] });
    this.states = new Uint8Array(graph.n); // places in "SIR"
    this.used = new Uint8Array(graph.owner.length);
    this.counts = { S: graph.n - immune.length, I: 0, R: immune.length };
    for (const vertex of immune) this.states[vertex] = 2;
    for (const vertex of infectives) this.infect(vertex);
  }

  state(vertex) {
    return "SIR"[this.states[vertex]];
  }

  infect(vertex) {
    this.states[vertex] = 1;
    this.counts.S--;
    this.counts.I++;
    this.infectives.push(vertex);
    for (let half = this.graph.first[vertex]; half < this.graph.first[vertex + 1]; half++) {
      if (!this.used[half]) this.senders.push(half);
    }
  }

  // The next event, or null if there is none by that time. Its kind is "recovery", or the state
  // of the vertex that receives a contact.
  step(until = Infinity) {
    while (this.counts.I) {
      const contacts = this.beta * this.senders.length;
      const rate = contacts + this.rho * this.counts.I;
      this.time = Math.min(this.time + exponential() / rate, until);
      if (this.time === until) break; // the waiting time has no memory, so it can be drawn again
      if (Math.random() * rate >= contacts) return this.recover(takeRandom(this.infectives));
      // A half-edge that can no longer make a contact stays listed, and does nothing at its turn.
      const half = takeRandom(this.senders);
      if (!this.used[half] && this.state(this.graph.owner[half]) === "I") return this.contact(half);
    }
    return null;
  }

  contact(half) {
    const other = this.graph.partner(half);
    const vertex = this.graph.owner[other];
    const kind = this.state(vertex);
    this.used[half] = this.used[other] = 1;
    if (kind === "S") this.infect(vertex);
    return { kind, vertex, half, other };
  }

  recover(vertex) {
    this.states[vertex] = 2;
    this.counts.I--;
    this.counts.R++;
    return { kind: "recovery", vertex };
  }
}
