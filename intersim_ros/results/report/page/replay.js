// The intersection from above. Shapes repeat what colours say.
const ASPHALT = "#d5dae0";
const MARKS = { // lines in a square from -1 to 1; x points ahead
  arrow: [[[-0.6, -0.9], [0.6, 0], [-0.6, 0.9]]],
  diamond: [[[-1, 0], [0, 0.8], [1, 0], [0, -0.8], [-1, 0], [0, 0.8]]],
  bars: [[[-0.5, -1], [-0.5, 1]], [[0.5, -1], [0.5, 1]]],
  cross: [[[-0.9, -0.9], [0.9, 0.9]], [[-0.9, 0.9], [0.9, -0.9]]],
  ring: [Array.from({ length: 14 }, (_, k) => [0.8 * Math.cos(k / 2), 0.8 * Math.sin(k / 2)])],
  left: [[[-1, -0.4], [0.4, -0.4], [0.4, 0.9]], [[-0.2, 0.3], [0.4, 0.95], [1, 0.3]]],
  through: [[[-1, 0], [0.9, 0]], [[0.2, -0.7], [0.95, 0], [0.2, 0.7]]],
  right: [[[-1, 0.4], [0.4, 0.4], [0.4, -0.9]], [[-0.2, -0.3], [0.4, -0.95], [1, -0.3]]],
  amber: [[[-1, 0], [-0.6, 0]], [[-0.25, 0], [1, 0]]],
  red: [[[0, -1], [0, 1]]],
};

function drawMark(pen, name, x, size, colour) {
  for (const line of MARKS[name] ?? []) {
    stroke(pen, line.map(([a, b]) => [x + a * size, b * size]), { colour, width: 0.45 * size });
  }
}

/** With the front bumper at the origin, facing along x. */
function drawVehicle(pen, { length, width, style }) {
  const [side, nose] = [width / 2, Math.min(width, length) / 3];
  const half = [[-length, side], [-nose, side], [0, side - nose * 0.7]];
  trace(pen, [...half, ...half.map(([x, y]) => [x, -y]).reverse()]);
  pen.fillStyle = style.colour;
  pen.fill();
  drawMark(pen, style.mark, -length / 2, 0.33 * width, "white");
}

function drawHead(pen, state, turn, x, radius) {
  pen.beginPath();
  pen.arc(x, 0, radius, 0, 2 * Math.PI);
  pen.fillStyle = run.lights[state][0];
  pen.fill();
  drawMark(pen, state === "green" ? turn : state, x, 0.6 * radius, state === "red" ? "white" : INK);
}

function drawRing(pen, x, y, radius) {
  pen.beginPath();
  pen.arc(x, y, radius, 0, 2 * Math.PI);
  pen.setLineDash([]);
  for (const [strokeStyle, lineWidth] of [[INK, 5], [HALO, 3]]) Object.assign(pen, { strokeStyle, lineWidth }).stroke();
}

function drawTag(pen, text, x, y) {
  const width = pen.measureText(text).width + 10;
  pen.fillStyle = INK;
  pen.fillRect(x - width / 2, y - 9, width, 18);
  write(pen, text, x, y, "center", "white");
}

function drawRoad(pen) {
  trace(pen, run.road.kerb);
  pen.fillStyle = ASPHALT;
  pen.fill();
  stroke(pen, [...run.road.kerb, run.road.kerb[0]], { colour: "#b4bcc5", width: 0.3 });
  for (const path of run.road.paths) stroke(pen, path, { colour: ASPHALT, width: 0.9 * run.laneWidth });
  for (const path of run.road.paths) stroke(pen, path, { colour: "#e3e7eb", width: 0.15 });
  for (const line of run.road.centre) stroke(pen, line, { colour: "white", width: 0.4 });
  for (const line of run.road.dashed) stroke(pen, line, { colour: "white", width: 0.2, dash: [15, 20] });
}

function drawLights(pen, lane, time) {
  const side = run.laneWidth / 2;
  stroke(pen, [[0.25, -side], [0.25, side]], { colour: "white", width: 0.5 });
  const radius = 0.38 * run.laneWidth;
  lane.movements.forEach((movement, k) => {
    const x = 0.8 + radius * (1 + 2.1 * k);
    drawHead(pen, lightAt(movement, time), run.movements[movement].turn, x, radius);
  });
}

/** `centre` is the place in the middle. Returns the scale, and a function that finds the vehicle under a pixel. */
function drawReplay(canvas, time, zoom, centre, selected) {
  const { pen, width, height } = surface(canvas);
  const [widest, closest] = [run.halfSize + run.line, run.halfSize + 8];
  const scale = Math.min(width, height) / 2 / (widest * (closest / widest) ** zoom);
  const middleOf = ({ x, y, heading, length }) => [
    width / 2 + scale * (x - (Math.cos(heading) * length) / 2 - centre.x),
    height / 2 - scale * (y - (Math.sin(heading) * length) / 2 - centre.y),
  ];
  const placed = ({ x, y, heading }, draw) => {
    pen.save();
    pen.translate(x, y);
    pen.rotate(heading);
    draw();
    pen.restore();
  };
  pen.fillStyle = "#f1f4f0";
  pen.fillRect(0, 0, width, height);
  pen.save();
  pen.transform(scale, 0, 0, -scale, width / 2, height / 2);
  pen.translate(-centre.x, -centre.y);
  drawRoad(pen);
  for (const lane of run.lanes) placed(lane, () => drawLights(pen, lane, time));
  const traffic = trafficAt(time);
  for (const vehicle of traffic) placed(vehicle, () => drawVehicle(pen, vehicle));
  pen.restore();
  for (const vehicle of traffic) {
    const [[x, y], radius] = [middleOf(vehicle), (scale * vehicle.length) / 2 + 6];
    const chosen = vehicle.id === selected?.id;
    if (chosen) drawRing(pen, x, y, radius);
    const turning = vehicle.onRed !== null && time >= vehicle.onRed && vehicle.p < run.line + 2 * run.halfSize;
    const words = [chosen && `Vehicle ${vehicle.id}`, turning && ON_RED].filter(Boolean);
    if (words.length) drawTag(pen, words.join(" · "), x, y - radius - 13);
  }

  const metres = roundStep(width / 10 / scale, 2);
  const [right, bottom] = [16 + metres * scale, height - 14];
  stroke(pen, [[16, bottom - 5], [16, bottom], [right, bottom], [right, bottom - 5]], { colour: INK, width: 1 });
  write(pen, `${metres} m`, right + 8, bottom - 3, "left");
  write(pen, "N ↑", width - 16, 20, "right");
  write(pen, `${time.toFixed(1)} s · ${traffic.length} on the road`, 16, 20, "left", INK);
  const vehicleAt = (px, py) => {
    const distance = (vehicle) => Math.hypot(...middleOf(vehicle).map((value, k) => value - [px, py][k]));
    return nearest(traffic.filter((each) => distance(each) < Math.max(12, (scale * each.length) / 2)), distance);
  };
  return { scale, centre, vehicleAt };
}
