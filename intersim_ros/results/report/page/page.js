// The controls, and the one clock that the replay and the diagrams follow.
const JUNCTION = { x: 0, y: 0 };
const view = { time: 0, playing: false, range: [], plots: [], centre: JUNCTION, selected: null, following: false };
const timedCanvases = [...$$(".lane"), $("#signals")];

/** Diagrams turn a page at a time, so that playing redraws only the replay. */
function show(time, redraw = false) {
  view.time = Math.min(Math.max(time, 0), run.end);
  $("#time").value = view.time;
  $("#clock").value = `${view.time.toFixed(1)} s`;
  if ($("#replay")) view.replay = drawReplay($("#replay"), view.time, +$("#zoom").value, camera(), view.selected);
  const [span, [start, end]] = [+$("#window").value, view.range];
  const onPage = start <= view.time && view.time <= end && Math.abs(end - start - span) < 0.01;
  if (!onPage) turnTo(view.time - (view.time % span));
  if (redraw || !onPage) {
    view.plots = $$(".lane").map((canvas, lane) => drawLane(canvas, lane, view.range, view.selected));
    view.plots.push(drawSignals($("#signals"), view.range));
  }
  timedCanvases.forEach((canvas, k) => {
    canvas.nextElementSibling.style.transform = `translateX(${view.plots[k].x(view.time)}px)`;
  });
  showTip();
}

function turnTo(wanted) {
  const span = +$("#window").value;
  const start = Math.max(0, Math.min(wanted, run.end - span));
  view.range = [start, start + span + 1e-6];
}

/** So that the diagrams show what led up to a moment, and what came of it. */
const turnAround = (time) => turnTo(time - $("#window").value / 2);

function camera() {
  const { selected, following, time } = view;
  return following && selected.start <= time && time <= selected.end ? stateAt(selected, time) : view.centre;
}

function play(playing) {
  cancelAnimationFrame(view.frame);
  view.playing = playing;
  $("#play").textContent = playing ? "Pause" : "Play";
  if (!playing) return;
  if (view.time >= run.end) show(0);
  let before;
  view.frame = requestAnimationFrame(function advance(now) {
    const elapsed = Math.min((now - (before ?? now)) / 1000, 0.5); // a hidden tab gets no frames
    before = now;
    show(view.time + elapsed * $("#speed").value);
    if (view.time < run.end) view.frame = requestAnimationFrame(advance);
    else play(false);
  });
}

/** Called whenever the pointer or the clock moves, as either changes what is pointed at. */
function showTip() {
  const [tip, vehicle] = [$("#tip"), view.pointer?.find()];
  tip.hidden = !vehicle;
  if (!vehicle) return;
  const { id, style, movement, v, p, onRed } = vehicle;
  tip.textContent = `Vehicle ${id} · ${style.label}\n${movement} · ${v.toFixed(1)} m/s at ${p.toFixed(0)} m`;
  if (onRed !== null) tip.textContent += `\n${ON_RED} at ${onRed.toFixed(1)} s`;
  tip.style.left = `${Math.max(0, Math.min(view.pointer.x + 14, innerWidth - tip.offsetWidth - 20))}px`;
  tip.style.top = `${view.pointer.y + 14}px`;
}

function explain(canvas, find) {
  const point = (pointer) => {
    view.pointer = pointer;
    showTip();
  };
  canvas.addEventListener("pointerleave", () => point(null));
  canvas.addEventListener("pointermove", ({ offsetX, offsetY, clientX, clientY }) => {
    point({ x: clientX, y: clientY, find: () => find(offsetX, offsetY) });
  });
}

/** Measured across the line, since a fast vehicle's is steep. */
function nearestLine(lane, px, py) {
  const { timeAt, x, y } = view.plots[lane];
  const distance = ({ p, v }) => Math.abs(y(p) - py) / Math.hypot(1, (y(v) - y(0)) / (x(1) - x(0)));
  return nearest(trafficAt(timeAt(px)).filter((each) => each.lane === lane && distance(each) < 10), distance);
}

function drawAll() {
  drawLegends();
  $$(".chart").forEach((canvas, k) => drawChart(canvas, run.charts[k]));
  show(view.time, true);
}

$("#play").onclick = () => play(!view.playing);
$("#time").oninput = (event) => show(+event.target.value);
$("#window").onchange = () => {
  turnAround(view.time);
  show(view.time, true);
};
$("#signals").onclick = (event) => show(view.plots.at(-1).timeAt(event.offsetX));
$$(".lane").forEach((canvas, lane) => explain(canvas, (x, y) => nearestLine(lane, x, y)));
if ($("#replay")) {
  const [widest, closest] = [run.halfSize + run.line, run.halfSize + 8];
  $("#zoom").value = Math.log((run.halfSize + 30) / widest) / Math.log(closest / widest);
  $("#zoom").oninput = () => show(view.time);
  explain($("#replay"), (x, y) => view.replay.vehicleAt(x, y));
  // Open on traffic rather than on an empty road.
  view.time = Math.max(run.warmUp, Math.min(run.end / 3, (vehicles[0]?.start ?? 0) + 60));
}
onresize = drawAll;
// A canvas cannot be drawn once printing has begun, so the page takes the paper's width just before.
onbeforeprint = onafterprint = ({ type }) => {
  play(false);
  document.body.classList.toggle("paper", type === "beforeprint");
  drawAll();
  // Chromium prints a canvas a little smaller than its box, so a cursor laid over it would be late.
  for (const { pen, x, top, bottom } of $(".paper") ? view.plots : []) {
    stroke(pen, [[x(view.time), top], [x(view.time), bottom]], { colour: INK, width: 1 });
  }
};
drawAll();
