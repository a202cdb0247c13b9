// Growth and decay on a logarithmic axis, and the times of weak and strong extinction.
/* global LiveFigure, Limit, Multigraph, Epidemic, drawDegrees, steps, roundNumbers, fit, count */
"use strict";

const TRIES = 20;

// The rates, and the terms in log n of the times of the peak and of weak and strong extinction.
function phases(settings) {
  const { beta, rho, n } = settings;
  const limit = new Limit(settings);
  const [growth, decay] = [(beta + rho) * (limit.r0 - 1), (beta + rho) * (1 - limit.r0After)];
  const peak = Math.log(n) / growth;
  const [weak, strong] = [decay, Math.min(decay, rho)].map((rate) => peak + Math.log(n) / rate);
  return { r0: limit.r0, margin: limit.margin(n), growth, decay, peak, weak, strong };
}

// Fills `path` with one run from vertex 0, recorded at intervals of dt.
function* outbreak(settings, dt, path) {
  const graph = new Multigraph(yield* drawDegrees(settings));
  yield;
  const epidemic = new Epidemic(graph, settings, [0]);
  const neighbours = (vertex, state) => {
    let found = 0;
    for (let half = graph.first[vertex]; half < graph.first[vertex + 1]; half++) {
      const other = graph.owner[graph.partner(half)];
      if (other !== vertex && epidemic.state(other) === state) found++;
    }
    return found;
  };
  let SI = neighbours(0, "S");
  Object.assign(path, { times: [0], I: [1], SI: [SI], weak: 0 });
  for (let time = dt; epidemic.counts.I; time += dt) {
    for (let events = 1, event; (event = epidemic.step(time)); events++) {
      if (SI) path.weak = epidemic.time;
      if (event.kind === "S") SI += neighbours(event.vertex, "S") - neighbours(event.vertex, "I");
      if (event.kind === "recovery") SI -= neighbours(event.vertex, "S");
      if (events % 1000 === 0) yield;
    }
    path.times.push(epidemic.time);
    path.I.push(epidemic.counts.I);
    path.SI.push(SI);
    yield;
  }
  Object.assign(path, { strong: epidemic.time, size: epidemic.counts.R });
}

const figure = new LiveFigure("phases");
const BETAS = [...steps(0.1, 0.8, 0.025), 0.9, 1, 1.1, 1.2, 1.3, 1.4, 1.5];
const counts = figure.panel({
  title: "Number, on a logarithmic axis",
  across: "time {t}",
  height: 200,
  description: "Infectives and SI edges against time, with straight lines of the predicted slopes.",
});
const rates = figure.panel({
  title: "Rates of decay",
  across: "infection rate {β}",
  height: 100,
  description:
    "The decay rates of the SI edges and of the infectives against beta. They separate at rho.",
});
// The curve of |α*| against β, from just above the threshold. No slider changes it.
const betas = steps(0.195, 1.5, 0.015);
const decays = betas.map((beta) => phases({ ...figure.data.start, beta }).decay);
let theory, times, course, run;

function verdict() {
  const { r0, margin, decay, strong } = theory;
  if (r0 <= 1) return "With {R_0} ≤ 1 there is no major outbreak, and so there are no phases.";
  const lastInfective =
    times[course.I.findLastIndex((fraction) => figure.settings.n * fraction >= 1)];
  if (margin < 60 || !(lastInfective > 0.8 * strong))
    return "This {n} is too small for this {R_0}: the dashed lines may be far from the runs.";
  if (Math.abs(decay / figure.settings.rho - 1) < 0.01)
    return "|{α}*| ≈ {ρ}. This is the switch between the two kinds of decay.";
  if (decay < figure.settings.rho)
    return "|{α}*| < {ρ}. The infectives and the {S}{I} edges both decay at the rate |{α}*|.";
  return "|{α}*| > {ρ}. The infectives decay only at the rate {ρ}, and outlast the {S}{I} edges.";
}

function restart() {
  const { settings } = figure;
  theory = phases(settings);
  // The time axis does not depend on n, so that equal slopes look equal.
  const end =
    theory.r0 > 1 ? fit(1.04 * phases({ ...settings, n: 1e6 }).strong, [30, 60, 150, 600]) : 30;
  times = steps(0, end, end / 300);
  course = new Limit({ ...settings, infected: 1 / settings.n }).course(times);
  run = null;
  figure.say(verdict());
}

function* simulate() {
  const { settings } = figure;
  for (let tries = 1; tries <= TRIES; tries++) {
    run = { times: [], I: [], SI: [] };
    yield* outbreak(settings, times[1] / 2, run);
    if (theory.r0 <= 1 || run.size > settings.n ** (2 / 3)) {
      const ends = `{T}<sup>†</sup> = ${run.weak.toFixed(1)} and {T}* = ${run.strong.toFixed(1)}`;
      return figure.say(`${verdict()} This run had ${ends} (dots).`);
    }
  }
  figure.say(`${verdict()} None of ${TRIES} runs was a major outbreak.`);
}

function drawPhases(end) {
  const { n, rho } = figure.settings;
  const { peak, weak, strong, decay } = theory;
  counts.line([0, peak, weak], [1, n, 1], "theory dashed");
  counts.label(0.35 * peak, n ** 0.35, "  α′", "start", -10);
  counts.label(0.35 * peak + 0.65 * weak, n ** 0.35, "  α*", "start", 2);
  if (decay > rho) counts.line([peak, strong], [n, 1], "theory dashed");
  if (strong - weak > end / 15)
    counts.label(0.7 * peak + 0.3 * strong, n ** 0.7, " −ρ", "start", 2);
  counts.label(weak, 1, "T†", "end", -17);
  counts.label(strong, 1, " T*", "start", -17);
}

function drawRates() {
  const { beta, rho } = figure.settings;
  rates.axes(
    { from: 0, to: 1.5, ticks: steps(0, 1.5, 0.25) },
    { from: 0, to: 2.3, ticks: [0, 1, 2] },
  );
  rates.line(
    betas,
    decays.map((decay) => Math.min(decay, rho)),
    "I thick",
  );
  rates.line(betas, decays, "SI");
  rates.line([beta, beta], [0, 3], "control thin");
  rates.label(1.2, 1.8, "|α*|", "end");
  rates.label(1.45, rho, "ρ");
  if (theory.r0 <= 1) return;
  rates.dot(beta, Math.min(theory.decay, rho), "I");
  rates.dot(beta, theory.decay, "SI");
}

function draw() {
  const [end, { n }, spreads] = [times.at(-1), figure.settings, theory.r0 > 1];
  const format = (tick) => (tick > 1 ? `10${"⁰¹²³⁴⁵⁶"[Math.log10(tick)]}` : "1");
  const up = { from: 0.12, to: 2e6, log: true, ticks: [1, 1e2, 1e4, 1e6], format };
  counts.axes({ from: 0, to: end, ticks: steps(0, end, end / 6) }, up);
  for (const name of ["SI", "I"]) {
    counts.line(
      times,
      course[name].map((fraction) => n * fraction),
      run ? `${name} faint` : name,
    );
    if (run) counts.line(run.times, run[name], `run thin ${name}`);
  }
  if (spreads) drawPhases(end);
  if (run?.strong <= end) {
    counts.dot(run.weak, 1, "SI");
    counts.dot(run.strong, 1, "I");
  }
  drawRates();
  const shown = (name, digits) => (spreads ? theory[name].toFixed(digits) : "–");
  figure.show({
    "{R_0}": theory.r0.toFixed(2),
    "{α}′": shown("growth", 2),
    "|{α}*|": shown("decay", 2),
    "{T}<sup>†</sup> ≈": shown("weak", 1),
    "{T}* ≈": shown("strong", 1),
  });
}

figure.key({ I: "infectives", SI: "{S}{I} edges", "theory dashed": "predicted slopes" });
figure.slider("n", "Vertices {n}", roundNumbers(100, 1e6), count);
figure.slider("beta", "Infection rate {β}", BETAS);
figure.button("Simulate an outbreak", () => {
  figure.say("Simulating…");
  figure.work(simulate());
});
figure.begin({ restart, change: restart, draw });
