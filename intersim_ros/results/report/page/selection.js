// The selected vehicle, by which the tables, the diagrams and the replay lead to each other.
function select(vehicle, time = view.time) {
  Object.assign(view, { selected: vehicle && byId.get(vehicle.id), following: !!vehicle });
  $("#selection").hidden = !vehicle;
  for (const each of $$(".selected")) each.classList.remove("selected");
  if (vehicle) {
    const { id, vehicleClass, movement, delay, lane } = vehicle;
    const lost = delay === null ? "" : ` · control delay ${delay.toFixed(1)} s`;
    $("#selection b").textContent = `Vehicle ${id} · ${vehicleClass} · ${movement}${lost}`;
    const row = document.getElementById(movement);
    $("#to-row").hash = row ? movement : "service";
    for (const each of [row, $$(".lanes figure")[lane]]) each?.classList.add("selected");
  }
  // Links must land below the controls, whose height depends on all this.
  document.documentElement.style.scrollPaddingTop = `${$(".transport").offsetHeight + 14}px`;
  show(time, true);
}

/** When it first stood, or else was slowest: that shows what held it up. */
function slowestMoment({ first, last }) {
  let slowest = first;
  for (let row = first; row <= last && cell(slowest, V) > 0.1; row++) {
    if (cell(row, V) < cell(slowest, V)) slowest = row;
  }
  return cell(slowest, TIME);
}

function followLink(event) {
  const { hash, dataset } = event.currentTarget;
  const vehicle = byId.get(+dataset.vehicle) ?? view.selected;
  const stays = !dataset.vehicle && vehicle.start <= view.time && view.time <= vehicle.end;
  const time = stays ? view.time : +(dataset.time ?? slowestMoment(vehicle));
  turnAround(time);
  select(vehicle, Math.min(Math.max(time, vehicle.start), vehicle.end));
  if (hash !== "#diagram") return;
  event.preventDefault();
  $("figure.selected").scrollIntoView({ block: "center" });
}

/** The audit's examples read "at 3.20 s, vehicle 7 ...". */
function linkExample(example) {
  const [, time, id] = example.textContent.match(/^at ([\d.]+) s, .*?vehicle (\d+)/) ?? [];
  if (!byId.has(+id) || +time > run.end) return;
  const link = Object.assign(document.createElement("a"), { href: "#watch", textContent: example.textContent });
  Object.assign(link.dataset, { vehicle: id, time });
  example.replaceChildren(link);
}

function panOrSelect(canvas) {
  let drag;
  canvas.onpointerdown = ({ pointerId, clientX, clientY }) => {
    drag = { clientX, clientY, from: view.replay.centre, moved: false };
    canvas.setPointerCapture(pointerId);
  };
  canvas.onpointermove = ({ pointerId, clientX, clientY }) => {
    if (!canvas.hasPointerCapture(pointerId)) return;
    const [dx, dy] = [clientX - drag.clientX, clientY - drag.clientY];
    drag.moved ||= Math.hypot(dx, dy) > 4;
    if (drag.moved) lookAt({ x: drag.from.x - dx / view.replay.scale, y: drag.from.y + dy / view.replay.scale });
  };
  canvas.onclick = ({ offsetX, offsetY }) => drag?.moved || select(view.replay.vehicleAt(offsetX, offsetY));
}

function lookAt(centre) {
  Object.assign(view, { centre, following: false });
  show(view.time);
}

if ($("#replay")) {
  $$(".example").forEach(linkExample);
  for (const link of $$("a[data-vehicle], #selection a:not(#to-row)")) link.onclick = followLink;
  $$(".lane").forEach((canvas, lane) => {
    canvas.onclick = ({ offsetX: x, offsetY: y }) => {
      select(nearestLine(lane, x, y) ?? view.selected, view.plots[lane].timeAt(x));
    };
  });
  panOrSelect($("#replay"));
  $("#centre").onclick = () => lookAt(JUNCTION);
  $("#clear").onclick = () => select(null);
}
