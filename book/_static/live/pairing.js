// The exploration process on a few vertices, one event at a time.
/* global LiveFigure, Multigraph, Epidemic, add, steps */
"use strict";

const EVENTS = {
  S: ["1. Infection", "−{k}", "{k} − 2", "0"],
  I: ["2. Contact with I", "0", "−2", "0"],
  R: ["3. Contact with R", "0", "−1", "−1"],
  recovery: ["4. Recovery", "0", "−{ℓ}", "{ℓ}"],
};

function freeHalfEdges(epidemic) {
  const free = { S: 0, I: 0, R: 0 };
  epidemic.graph.owner.forEach(
    (vertex, half) => (free[epidemic.state(vertex)] += 1 - epidemic.used[half]),
  );
  return free;
}

// The probability that the next event is of each kind.
function chances(epidemic) {
  const { S, I, R } = freeHalfEdges(epidemic);
  const each = I && (epidemic.beta * I) / (S + I + R - 1);
  const rates = {
    S: each * S,
    I: each * Math.max(I - 1, 0),
    R: each * R,
    recovery: epidemic.rho * epidemic.counts.I,
  };
  const total = epidemic.beta * I + rates.recovery;
  return Object.fromEntries(
    Object.entries(rates).map(([kind, rate]) => [kind, total && rate / total]),
  );
}

const figure = new LiveFigure("pairing");
const ring = figure.panel({
  height: 300,
  description:
    "Vertices in a ring, with their free half-edges and the edges revealed so far. The counts follow.",
});
const table = add(figure.panels, "table", { "aria-label": "The four kinds of event" });
let epidemic, events;

function restart() {
  epidemic = new Epidemic(
    new Multigraph(figure.data.degrees),
    figure.settings,
    figure.data.infectives,
  );
  events = [];
  figure.say("No half-edge is paired yet. Press Step for one event, or Play for all of them.");
}

function step() {
  if (!epidemic.counts.I) return;
  const before = freeHalfEdges(epidemic);
  const event = epidemic.step();
  const after = freeHalfEdges(epidemic);
  events.push({ ...event, changes: [..."SIR"].map((state) => after[state] - before[state]) });
  const story = {
    S: `A susceptible of degree {k} = ${before.S - after.S} receives a contact, and is infected.`,
    I: "An infective half-edge receives a contact. No vertex changes its state.",
    R: "A recovered half-edge receives a contact. No vertex changes its state.",
    recovery: `An infective recovers. Its number of free half-edges is {ℓ} = ${after.R - before.R}.`,
  };
  const edges = events.filter(({ kind }) => kind !== "recovery").length;
  const ending = `The last infective recovers. Final size: ${epidemic.counts.R}. Edges revealed: ${edges}. Play or Finish runs a new epidemic.`;
  figure.say(epidemic.counts.I ? story[event.kind] : ending);
}

function* play() {
  if (!epidemic.counts.I) restart();
  for (step(); epidemic.counts.I; step()) yield 600;
}

function drawRing() {
  const { n, first, owner } = epidemic.graph;
  const [svg, last] = [ring.svg, events.at(-1)];
  const point = (angle, radius) => [radius * Math.sin(angle), -radius * Math.cos(angle)];
  const centre = (vertex) => point((2 * Math.PI * vertex) / n, 134);
  const tip = (half, radius = 106) => {
    const vertex = owner[half];
    const fan = half - (first[vertex] + first[vertex + 1] - 1) / 2;
    return point((2 * Math.PI * (vertex + 0.19 * fan)) / n, radius);
  };
  svg.setAttribute("viewBox", "-150 -150 300 300");
  svg.replaceChildren();
  for (const event of events.filter(({ kind }) => kind !== "recovery")) {
    const [one, other] = [event.half, event.other];
    const curve = `C${tip(one, 55)} ${tip(other, 55)} ${tip(other)}`;
    const d = `M${centre(owner[one])}L${tip(one)}${curve}L${centre(owner[other])}`;
    add(svg, "path", { class: event === last ? "edge theory thick" : "edge control thin", d });
  }
  owner.forEach((vertex, half) => {
    if (epidemic.used[half]) return;
    add(svg, "path", {
      class: `free ${epidemic.state(vertex)}`,
      d: `M${centre(vertex)}L${tip(half)}`,
    });
  });
  for (let vertex = 0; vertex < n; vertex++) {
    const [[cx, cy], state] = [centre(vertex), epidemic.state(vertex)];
    if (vertex === last?.vertex) add(svg, "circle", { class: "theory", cx, cy, r: 13.5 });
    add(svg, "circle", { class: `solid ${state}`, cx, cy, r: 9.5 });
    add(svg, "text", { class: "letter", x: cx, y: cy + 4.5 }, state);
  }
}

function drawTable() {
  const [last, next] = [events.at(-1), chances(epidemic)];
  const signed = (change) => (change > 0 ? `+${change}` : `${change}`.replace("-", "−"));
  table.replaceChildren();
  const head = add(table, "tr");
  for (const text of ["Event", "Δ{X_S}", "Δ{X_I}", "Δ{X_R}", "{P}(next)"])
    add(head, "th", { scope: "col" }, text);
  for (const [kind, [name, ...changes]] of Object.entries(EVENTS)) {
    const current = kind === last?.kind;
    const row = add(table, "tr", { "aria-current": current });
    add(row, "th", { scope: "row" }, name);
    for (const cell of [...(current ? last.changes.map(signed) : changes), next[kind].toFixed(2)])
      add(row, "td", {}, cell);
  }
}

function draw() {
  const [{ S, I, R }, free] = [epidemic.counts, freeHalfEdges(epidemic)];
  drawRing();
  drawTable();
  figure.show({
    "{t}": epidemic.time.toFixed(2),
    "{S}": S,
    "{I}": I,
    "{R}": R,
    "{X_S}": free.S,
    "{X_I}": free.I,
    "{X_R}": free.R,
  });
  playing.textContent = figure.timer ? "Pause" : "Play";
}

figure.slider("beta", "Infection rate {β}", steps(0.25, 5, 0.25));
figure.button("Step", () => {
  figure.stop();
  step();
});
const playing = figure.button("Play", () => (figure.timer ? figure.stop() : figure.work(play())));
figure.button("Finish", () => {
  figure.stop();
  Array.from(play()); // with no pauses
});
figure.begin({ restart, change: restart, draw });
