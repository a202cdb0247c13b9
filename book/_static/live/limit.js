// The law of large numbers: h_I(θ) and the limiting curves, with simulated runs beside them.
/* global LiveFigure, Limit, Multigraph, Epidemic, drawDegrees, steps, roundNumbers, fit, count */
"use strict";

const RUNS = 5;

// Fills `path` with the fractions in each state at the given times, so that it can be drawn meanwhile.
function* simulate(settings, times, path) {
  const { n, infected, immune } = settings;
  const vertices = (from, fraction) =>
    Array.from({ length: Math.round(fraction * n) }, (_, i) => from + i);
  const infectives = vertices(0, infected);
  const graph = new Multigraph(yield* drawDegrees(settings));
  const epidemic = new Epidemic(graph, settings, infectives, vertices(infectives.length, immune));
  for (const time of times) {
    for (let events = 1; epidemic.step(time); events++) if (events % 2000 === 0) yield;
    for (const state of "SIR") path[state].push(epidemic.counts[state] / n);
    yield;
  }
}

const figure = new LiveFigure("limit");
const hump = figure.panel({
  title: "Free infective half-edges, {h_I}({θ})",
  across: "{θ}, which falls from 1 as time passes",
  height: 135,
  description:
    "The free infective half-edges against theta, with the root at which the epidemic ends.",
});
const curves = figure.panel({
  title: "Fraction of the vertices",
  across: "time {t}",
  height: 135,
  description:
    "The susceptible, infective and recovered fractions against time, in the limit and in simulated runs.",
});
let limit, times, course, runs, deviation;

function solve() {
  limit = new Limit(figure.settings);
  const long = steps(0, 40, 0.5);
  const { I } = limit.course(long);
  const end = fit(long[I.findLastIndex((fraction) => fraction > 0.002)], [10, 20, 40]);
  times = steps(0, end, end / 200);
  course = limit.course(times);
}

function report() {
  const gaps = runs.map(({ S }) =>
    Math.max(...S.map((fraction, i) => Math.abs(fraction - course.S[i]))),
  );
  deviation = (gaps.reduce((sum, gap) => sum + gap) / runs.length).toFixed(4);
  const regime = limit.r0 > 1 ? "" : "With {R_0} ≤ 1, {h_I} falls from the start. ";
  figure.say(
    `${regime}The deviation is the largest gap between {S}/{n} and its limit, averaged over ${runs.length} runs.`,
  );
}

function* newRuns() {
  for (let run = 0; run < RUNS; run++) {
    runs.push({ S: [], I: [], R: [] });
    yield* simulate(figure.settings, times, runs.at(-1));
  }
  report();
}

function restart() {
  solve();
  runs = figure.data.runs;
  report();
}

function change() {
  solve();
  [runs, deviation] = [[], "–"];
  figure.say("Simulating…");
  figure.work(newRuns());
}

function drawHump() {
  const reached = steps(0, 1, 0.01).map((part) => limit.thetaEnd + part * (1 - limit.thetaEnd));
  const heights = reached.map((theta) => limit.hI(theta));
  const small = limit.thetaEnd > 0.91 && Math.max(...heights) < 0.2;
  const [from, top] = small ? [0.9, 0.2] : [0.4, 2.2];
  const thetas = steps(from, 1, (1 - from) / 200);
  const across = { from, to: 1, ticks: steps(from, 1, small ? 0.02 : 0.1) };
  hump.axes(across, { from: -top / 6, to: top, ticks: small ? [0, 0.1, 0.2] : [0, 1, 2] });
  hump.bar([from, limit.thetaEnd], [-top, top], "shade");
  if (small) hump.label(from, 0.75 * top, " magnified", "start");
  hump.line(
    thetas,
    thetas.map((theta) => limit.hI(theta)),
    "control thin",
  );
  hump.line(reached, heights, "I thick");
  hump.dot(limit.thetaEnd, 0, "theory");
  hump.label(limit.thetaEnd, 0, "θ∞", "end");
}

function draw() {
  drawHump();
  const end = times.at(-1);
  curves.axes(
    { from: 0, to: end, ticks: steps(0, end, end / 5) },
    { from: 0, to: 1, ticks: [0, 0.5, 1] },
  );
  for (const state of "SIR") {
    for (const run of runs) curves.line(times, run[state], `run thin ${state}`);
    curves.line(times, course[state], "theory dashed");
  }
  figure.show({
    "{R_0}": limit.r0.toFixed(2),
    "{θ_∞}": limit.thetaEnd.toFixed(3),
    "final size {z}": limit.finalSize.toFixed(3),
    deviation,
  });
}

figure.key({ S: "{S}", I: "{I}", R: "{R}", "theory dashed": "limit" });
figure.slider("beta", "Infection rate {β}", steps(0.05, 1.5, 0.05));
figure.slider("variance", "Degree variance", [...steps(5, 20, 1), ...steps(25, 50, 5)]);
figure.slider(
  "immune",
  "Vaccinated",
  steps(0, 0.9, 0.05),
  (fraction) => `${count(100 * fraction)}%`,
);
figure.slider("n", "Vertices {n}", roundNumbers(100, 1e5), count);
figure.button("New runs", change);
figure.begin({ restart, change, draw });
