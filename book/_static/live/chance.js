// Final sizes from one index case, as the infectious period becomes more variable at a fixed ψ.
/* global LiveFigure, Limit, Multigraph, drawDegrees, fixedPoint, exponential, steps, fit, count */
"use strict";

const AT_ONCE = 25; // runs between two pictures

// βL has a Gamma distribution with the shape 1 / variability. This scale gives it E Ψ = ψ.
const scale = ({ psi, variability }) => (1 - psi) ** -variability - 1;

// For Poisson degrees q = E exp(−μΨ(1 − q)). In powers of 1 − Ψ, the series has positive terms.
function outbreakProbability(settings) {
  const { mean, psi, variability } = settings;
  const allClosed = (j) =>
    variability ? (1 + j * scale(settings)) ** (-1 / variability) : (1 - psi) ** j;
  const map = (q) => {
    const rate = mean * (1 - q);
    let sum = 0;
    for (let j = 0, term = Math.exp(-rate); term > 1e-18; term *= rate / ++j)
      sum += term * allClosed(j);
    return sum;
  };
  return mean * psi > 1 ? 1 - fixedPoint(map) : 0;
}

// A sum of exponentials for the whole part of the shape, and a Beta fraction of one for the rest.
function gamma(shape) {
  if (shape >= 1) return exponential() + gamma(shape - 1);
  while (shape > 0) {
    const [x, y] = [Math.random() ** (1 / shape), Math.random() ** (1 / (1 - shape))];
    if (x + y <= 1 && x + y > 0) return (exponential() * x) / (x + y);
  }
  return 0;
}

// Follows the open half-edges from vertex 0, on a new graph.
function* outbreak(settings) {
  const { psi, variability } = settings;
  const drawPsi = () =>
    variability ? -Math.expm1(-scale(settings) * gamma(1 / variability)) : psi;
  const graph = new Multigraph(yield* drawDegrees(settings));
  const [cases, indexPsi] = [new Set([0]), drawPsi()];
  for (const vertex of cases) {
    const open = vertex ? drawPsi() : indexPsi;
    for (let half = graph.first[vertex]; half < graph.first[vertex + 1]; half++) {
      if (Math.random() < open) cases.add(graph.owner[graph.partner(half)]);
    }
  }
  return { size: cases.size, indexPsi, major: cases.size > graph.n ** (2 / 3) };
}

const figure = new LiveFigure("chance");
const sizes = figure.panel({
  title: "Fraction of the runs",
  across: "final size, as a fraction of {n}",
  height: 170,
  description:
    "A histogram of the final sizes, with the minor outbreaks at the left and the major ones in a hump.",
});
const causes = figure.panel({
  title: "Fraction of the runs",
  across: "{Ψ} of the index case",
  height: 120,
  description:
    "A histogram of the infectiousness of the index case, divided into minor and major outbreaks.",
});
let limit, probability, runs, earlier;

function solve() {
  const { psi } = figure.settings;
  limit = new Limit({ ...figure.settings, beta: psi, rho: 1 - psi });
  probability = outbreakProbability(figure.settings);
  runs = [];
}

function* fill() {
  while (runs.length < figure.data.runs) {
    runs.push(yield* outbreak(figure.settings));
    yield runs.length % AT_ONCE ? 0 : 15;
  }
  const minor = runs.filter((run) => !run.major).length;
  let caution = "";
  if (limit.r0 <= 1) caution = " With {R_0} ≤ 1 there are no major outbreaks in the limit.";
  else if (limit.margin(figure.settings.n) < 10)
    caution = " This is too near the threshold for the limit to apply at this {n}.";
  const period = { 0: "constant", 1: "exponential" }[figure.settings.variability] ?? "Gamma";
  figure.say(
    `With ${period} periods, ${count(minor)} of ${count(runs.length)} outbreaks were minor.${caution}`,
  );
}

function restart() {
  solve();
  earlier = [];
  figure.say(`Press Run, or drag a slider, to simulate ${count(figure.data.runs)} outbreaks.`);
}

function change() {
  if (runs.length === figure.data.runs) earlier = runs;
  solve();
  figure.say("Simulating…");
  figure.work(fill());
}

// Heights are fractions of all the planned runs, so that the bars grow as the runs come in.
function histogram(sample, { edges, value }) {
  const heights = edges.slice(1).fill(0);
  const bin = (run) =>
    Math.min(Math.floor((value(run) - edges[0]) / (edges[1] - edges[0])), heights.length - 1);
  for (const run of sample) heights[bin(run)] += 1 / figure.data.runs;
  return heights;
}

function stack(panel, bins, tops, before = []) {
  const [all, minor] = [runs, runs.filter((run) => !run.major)].map((sample) =>
    histogram(sample, bins),
  );
  const top = fit(Math.max(...all, ...before), tops);
  panel.axes(
    { from: -0.03, to: 1.03, ticks: steps(0, 1, 0.2) },
    { from: 0, to: top, ticks: [0, top / 2, top] },
  );
  all.forEach((height, i) => {
    if (height) panel.bar(bins.edges.slice(i, i + 2), [minor[i], height], "I");
    if (minor[i]) panel.bar(bins.edges.slice(i, i + 2), [0, minor[i]], "S");
  });
  if (before.some(Boolean)) panel.stairs(bins.edges, before, "theory thin");
  return top;
}

function draw() {
  const fraction = (run) => run.size / figure.settings.n;
  const bySize = { edges: steps(0, 1, 0.02), value: fraction };
  const top = stack(sizes, bySize, [0.6, 1], histogram(earlier, bySize));
  // Each value of ψ on the slider is the centre of a bin.
  stack(causes, { edges: steps(-0.025, 1.025, 0.05), value: (run) => run.indexPsi }, [0.3, 1]);
  if (!runs.length && !figure.timer) sizes.label(0.45, top / 2, "Press Run to fill the histogram");
  if (limit.r0 > 1) {
    sizes.line([limit.finalSize, limit.finalSize], [0, top], "theory dashed");
    sizes.label(limit.finalSize - 0.02, 0.85 * top, "z", "end");
  }
  const major = runs.filter((run) => run.major);
  const beside = (predicted, total, number) =>
    `limit: ${predicted.toFixed(3)} <small>runs: ${number ? (total / number).toFixed(3) : "–"}</small>`;
  figure.show({
    "{R_0}": limit.r0.toFixed(2),
    "{P}(major)": beside(probability, major.length, runs.length),
    "major size {z}": beside(
      limit.finalSize,
      major.reduce((sum, run) => sum + fraction(run), 0),
      major.length,
    ),
  });
}

figure.key({ "S thick": "minor", "I thick": "major", "theory thin": "the previous histogram" });
figure.slider("variability", "Variability of {L}", steps(0, 4, 0.25));
figure.slider("psi", "Transmissibility {ψ}", steps(0.1, 0.95, 0.05));
figure.button("Run", change);
figure.begin({ restart, change, draw });
