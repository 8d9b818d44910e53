// The run's data, and where everything is at a given time.
const $ = (selector) => document.querySelector(selector);
const $$ = (selector) => [...document.querySelectorAll(selector)];
const run = JSON.parse($("#data").textContent);
const [TIME, P, V, X, Y, HEADING, STYLE, COLUMNS] = [0, 1, 2, 3, 4, 5, 6, 7];
const [INK, HALO] = ["#1b2530", "#ffe45c"];
const ON_RED = "lawful turn on red";

function decode(text) {
  const characters = atob(text);
  const bytes = new Uint8Array(characters.length);
  for (let k = 0; k < bytes.length; k++) bytes[k] = characters.charCodeAt(k);
  return new Float32Array(bytes.buffer);
}

const points = decode(run.points);
const cell = (row, column) => points[row * COLUMNS + column];
const styleOf = (row) => run.styles[cell(row, STYLE) % run.styles.length];
const isReplan = (row) => cell(row, STYLE) >= run.styles.length;

let rowsRead = 0;
const vehicles = run.vehicles.map(([id, lane, movement, vehicleClass, length, width, delay, onRed, rows]) => {
  const [first, last] = [rowsRead, (rowsRead += rows) - 1];
  const [start, end] = [cell(first, TIME), cell(last, TIME)];
  return { id, lane, movement, vehicleClass, length, width, delay, onRed, first, last, start, end };
});
const byId = new Map(vehicles.map((vehicle) => [vehicle.id, vehicle]));

/** The last index from low to high whose time is not after `time`. */
function search(low, high, time, timeOf) {
  while (low < high) {
    const middle = (low + high + 1) >> 1;
    if (timeOf(middle) <= time) low = middle;
    else high = middle - 1;
  }
  return low;
}

const rowAt = (vehicle, time) => search(vehicle.first, vehicle.last, time, (k) => cell(k, TIME));

function stateAt(vehicle, time) {
  const row = rowAt(vehicle, time);
  const next = Math.min(row + 1, vehicle.last);
  const change = (column) => cell(next, column) - cell(row, column);
  const share = change(TIME) > 0 ? (time - cell(row, TIME)) / change(TIME) : 0;
  const [p, v, x, y] = [P, V, X, Y].map((column) => cell(row, column) + share * change(column));
  const turned = Math.atan2(Math.sin(change(HEADING)), Math.cos(change(HEADING)));
  const heading = cell(row, HEADING) + share * turned;
  return { ...vehicle, p, v, x, y, heading, style: styleOf(row) };
}

const during = (start, end) => vehicles.filter((each) => each.start <= end && start <= each.end);
const trafficAt = (time) => during(time, time).map((vehicle) => stateAt(vehicle, time));
const nearest = (found, distance) => found.sort((a, b) => distance(a) - distance(b))[0];

function lightAt(movement, time) {
  const spans = run.spans[movement];
  return spans[search(0, spans.length - 1, time, (k) => spans[k][0])]?.[2] ?? "red";
}

/** A cleared context that draws in CSS pixels, sharp on any screen. */
function surface(canvas) {
  const [width, height] = [canvas.clientWidth, canvas.clientHeight];
  const ratio = $(".paper") ? 2.5 : devicePixelRatio;
  canvas.width = Math.round(width * ratio);
  canvas.height = Math.round(height * ratio);
  const pen = canvas.getContext("2d");
  pen.scale(ratio, ratio);
  pen.rect(0, 0, width, height);
  pen.clip(); // or on paper it draws past its edge
  pen.font = "12px system-ui, sans-serif";
  pen.lineJoin = "round";
  return { pen, width, height };
}

function trace(pen, line) {
  pen.beginPath();
  for (const [x, y] of line) pen.lineTo(x, y);
}

function stroke(pen, line, { colour, width, dash = [] }) {
  pen.strokeStyle = colour;
  pen.lineWidth = width;
  pen.setLineDash(dash.map((length) => length * width));
  trace(pen, line);
  pen.stroke();
}

function write(pen, text, x, y, align = "center", colour = "#586573") {
  Object.assign(pen, { fillStyle: colour, textAlign: align, textBaseline: "middle" });
  pen.fillText(text, x, y);
}

/** A step of 1, 2 or 5 times a power of ten that cuts `range` into at most `parts`. */
function roundStep(range, parts) {
  const power = 10 ** Math.floor(Math.log10(range / parts));
  return power * [1, 2, 5, 10].find((factor) => range / (power * factor) <= parts);
}
