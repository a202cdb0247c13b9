// Families from an outbreak that sirlib simulated: families alive = infectives − branch points.
/* global LiveFigure, steps */
"use strict";

// A forest lists its cases by row, as { infector, infected, recovered }, each after its infector.
// A line is thick for as long as it leads to a vertex that is infective at this time.
function census(forest, time) {
  const infective = forest.map(({ infected, recovered }) => infected <= time && time < recovered);
  const thickUntil = infective.map((now) => (now ? time : null));
  const branchPoints = [];
  // An infector's later transmissions come first, since they belong to its side of the earlier ones.
  const latestFirst = [...forest.keys()].sort((a, b) => forest[b].infected - forest[a].infected);
  for (const row of latestFirst) {
    const { infector, infected } = forest[row];
    if (infector === null || thickUntil[row] === null) continue;
    if (thickUntil[infector] === null) thickUntil[infector] = infected;
    else branchPoints.push(row);
  }
  const founder = (row) => (forest[row].infector === null ? row : founder(forest[row].infector));
  const infectives = [...forest.keys()].filter((row) => infective[row]);
  return { infectives, branchPoints, thickUntil, families: new Set(infectives.map(founder)) };
}

const figure = new LiveFigure("forest");
const { forests } = figure.data;
const end = Math.ceil(Math.max(...forests.flat().map(({ recovered }) => recovered)));
const trees = figure.panel({
  title: 'A row for each case. <span class="I">●</span> infective ■ branch point',
  height: 250,
  description:
    "Transmission trees against time, with the infectives and the branch points at the chosen time.",
});
const totals = figure.panel({
  title: "Number",
  across: "time {t}",
  height: 100,
  description:
    "The numbers of infectives and of families alive against time. The branch points fill the gap.",
});
let forest, events, censuses, lost;

function choose(place) {
  forest = forests[place % forests.length];
  events = [...new Set(forest.flatMap(({ infected, recovered }) => [infected, recovered]))].sort(
    (a, b) => a - b,
  );
  censuses = events.map((time) => census(forest, time));
}

function change() {
  lost = [];
  const { infectives, branchPoints, families } = census(forest, figure.settings.time);
  figure.say(
    `Infectives − branch points = ${infectives.length} − ${branchPoints.length} = ${families.size}, the number of families alive.`,
  );
}

function restart() {
  choose(0);
  change();
}

function goTo(place) {
  if (place < 0) return;
  const [before, after] = [censuses[place - 1], censuses[place]];
  figure.settings.time = events[place];
  if (!before) return change();
  lost = before.branchPoints.filter((row) => !after.branchPoints.includes(row));
  if (lost.length)
    figure.say(
      "A recovery. One side of a branch point is now extinct, so that point is lost (pale square).",
    );
  else if (after.families.size < before.families.size)
    figure.say("A recovery. It was the last infective of its family, which is now extinct.");
  else figure.say("A transmission. Both of its sides are alive, so it is a branch point.");
}

function drawTrees(across, time, { infectives, branchPoints, thickUntil }) {
  trees.axes(across, { from: -1, to: forest.length, ticks: [] });
  forest.forEach(({ infector, infected, recovered }, row) => {
    const corner = [infector ?? row, row, row];
    trees.line([infected, infected, recovered], corner, "control thin");
    if (thickUntil[row] !== null)
      trees.line([infected, infected, thickUntil[row]], corner, "S thick");
  });
  trees.line([time, time], [-1, forest.length], "theory dashed");
  for (const row of [...branchPoints, ...lost]) {
    trees.square(
      forest[row].infected,
      forest[row].infector,
      lost.includes(row) ? "theory faint" : "theory",
    );
  }
  for (const row of infectives) trees.dot(time, row, "I");
}

function drawTotals(across, time) {
  const edges = [...events, end];
  const infectives = censuses.map((counted) => counted.infectives.length);
  const families = censuses.map((counted) => counted.families.size);
  const top = 2 * Math.ceil(Math.max(...infectives) / 2);
  totals.axes(across, { from: 0, to: top + 0.5, ticks: [0, top / 2, top] });
  events.forEach((_, i) =>
    totals.bar(edges.slice(i, i + 2), [families[i], infectives[i]], "shade"),
  );
  totals.stairs(edges, families, "S thick");
  totals.stairs(edges, infectives, "I");
  totals.line([time, time], [0, top + 1], "theory dashed");
}

function draw() {
  const { time } = figure.settings;
  const [across, counted] = [{ from: 0, to: end, ticks: steps(0, end, 1) }, census(forest, time)];
  drawTrees(across, time, counted);
  drawTotals(across, time);
  figure.show({
    infectives: counted.infectives.length,
    "branch points": counted.branchPoints.length,
    "families alive": counted.families.size,
  });
}

for (const panel of [trees, totals]) {
  panel.svg.classList.add("draggable");
  panel.svg.onclick = panel.svg.onpointermove = ({ type, buttons, clientX }) => {
    if (type !== "click" && !buttons) return;
    const part =
      (clientX - panel.svg.getBoundingClientRect().left - panel.x(0)) / (panel.x(end) - panel.x(0));
    figure.set("time", end * Math.min(Math.max(part, 0), 1));
  };
}
figure.key({ I: "infectives", "S thick": "families alive", "shade thick": "branch points" });
figure.panels.classList.add("stacked");
figure.slider("time", "Time {t}", steps(0, end, 0.05), (time) => time.toFixed(2));
figure.button("Next event", () => goTo(events.findIndex((time) => time > figure.settings.time)));
figure.button("Back", () => goTo(events.findLastIndex((time) => time < figure.settings.time)));
figure.button("Other trees", () => {
  choose(forests.indexOf(forest) + 1);
  figure.set("time", figure.data.start.time);
});
figure.begin({ restart, change, draw });
