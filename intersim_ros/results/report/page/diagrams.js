// Time-space diagrams, the signal's timeline and the charts by kind.
const MARGIN = { left: 44, right: 14, top: 8, bottom: 24 };

/** Draws the grid, clips to it, and returns the scales. */
function axes(canvas, [x0, x1], [y0, y1], rowNames) {
  const { pen, width, height } = surface(canvas);
  const [left, right] = [MARGIN.left, width - MARGIN.right];
  const [top, bottom] = [MARGIN.top, height - MARGIN.bottom];
  const x = (value) => left + ((value - x0) / (x1 - x0)) * (right - left);
  const y = (value) => bottom - ((value - y0) / (y1 - y0)) * (bottom - top);
  const ticks = (low, high, parts) => {
    const [step, found] = [roundStep(high - low, parts), []];
    for (let k = Math.ceil(low / step); k * step <= high; k++) found.push(+(k * step).toFixed(6));
    return found;
  };
  const rule = { colour: "#e9ecf0", width: 1 };
  for (const value of ticks(x0, x1, Math.max(2, width / 55))) {
    stroke(pen, [[x(value), top], [x(value), bottom]], rule);
    write(pen, value, x(value), bottom + 13);
  }
  for (const value of rowNames?.keys() ?? ticks(y0, y1, 8)) {
    stroke(pen, [[left, y(value)], [right, y(value)]], rule);
    write(pen, rowNames?.[value] ?? value, left - 7, y(value), "right");
  }
  stroke(pen, [[left, top], [left, bottom], [right, bottom]], { colour: "#aab3bd", width: 1 });
  pen.beginPath();
  pen.rect(left, top - 1, right - left, bottom - top + 2);
  pen.clip();
  const timeAt = (pixel) => x0 + ((pixel - left) / (right - left)) * (x1 - x0);
  return { pen, x, y, timeAt, top, bottom };
}

function shadeWarmUp({ pen, x, top, bottom }) {
  pen.fillStyle = "#1b253012";
  pen.fillRect(x(0), top, x(run.warmUp) - x(0), bottom - top);
}

/** `below` is the share of each bar that lies under the level. */
function drawSpans(pen, spans, x, level, height, below = 0.5) {
  for (const [start, end, state] of spans) {
    const [colour, share] = run.lights[state];
    pen.fillStyle = colour;
    pen.fillRect(x(start), level - (1 - below) * share * height, x(end) - x(start), share * height);
  }
}

/** A ring where the mode changes; otherwise a dot, as such replans can be many. */
function drawReplan(pen, x, y, newMode) {
  pen.beginPath();
  pen.arc(x, y, newMode ? 2.8 : 1.1, 0, 2 * Math.PI);
  Object.assign(pen, { fillStyle: newMode ? "white" : INK, strokeStyle: INK, lineWidth: 1 });
  pen.setLineDash([]);
  pen.fill();
  if (newMode) pen.stroke();
}

function drawTurnOnRed(pen, x, y) {
  stroke(pen, [[x - 4, y - 4.5], [x + 5, y], [x - 4, y + 4.5], [x - 4, y - 4.5]], { colour: INK, width: 2 });
  pen.fillStyle = run.lights.green[0];
  pen.fill();
}

function drawLane(canvas, index, [start, end], selected) {
  const scales = axes(canvas, [start, end], [0, run.length]);
  const { pen, x, y } = scales;
  const place = (row) => [x(cell(row, TIME)), y(cell(row, P))];
  shadeWarmUp(scales);
  if (selected?.lane === index) {
    const rows = Array.from({ length: selected.last - selected.first + 1 }, (_, k) => selected.first + k);
    stroke(pen, rows.map(place), { colour: HALO, width: 9 });
  }
  // Movements that share the lane share one bar, unless their lights differ.
  const bars = run.lanes[index].movements.map((movement) => run.spans[movement]);
  const distinct = [...new Map(bars.map((spans) => [String(spans), spans])).values()];
  // They lie past the line, so that they hide nobody who waits at it.
  distinct.forEach((spans, k) => drawSpans(pen, spans, x, y(run.line) - 2 - 11 * k, 10, 0));
  const replans = [];
  const crowded = end - start > 1000; // dashes and rings would only be a slow blur
  const own = during(start, end).filter((each) => each.lane === index);
  for (const vehicle of own) {
    const last = Math.min(rowAt(vehicle, end) + 1, vehicle.last);
    let line = [];
    for (let row = rowAt(vehicle, start), style = styleOf(row); row <= last; row++) {
      const point = place(row);
      line.push(point);
      if (isReplan(row) && !crowded) replans.push([...point, styleOf(row) !== style]);
      if (styleOf(row) !== style || row === last) {
        stroke(pen, line, crowded ? { colour: style.colour, width: style.width / 2.5 } : style);
        [line, style] = [[point], styleOf(row)];
      }
    }
  }
  for (const point of replans) drawReplan(pen, ...point);
  for (const { onRed } of own) if (onRed !== null) drawTurnOnRed(pen, x(onRed), y(run.line) - 4);
  return scales;
}

function drawSignals(canvas, range) {
  const names = run.movements.map((movement) => movement.name);
  const scales = axes(canvas, range, [names.length - 0.4, -0.6], names);
  shadeWarmUp(scales);
  run.spans.forEach((spans, row) => drawSpans(scales.pen, spans, scales.x, scales.y(row), 14));
  return scales;
}

function drawChart(canvas, { curves, stop_line: line }) {
  if (!curves.length) {
    const { pen, width, height } = surface(canvas);
    return write(pen, "No data stored", width / 2, height / 2);
  }
  const [xs, ys] = [1, 2].map((column) => curves.flatMap((curve) => curve[column]));
  const top = 1.05 * Math.max(1, ...ys);
  const { pen, x, y } = axes(canvas, [Math.min(0, ...xs), 1.02 * Math.max(1, ...xs)], [0, top]);
  if (line) {
    stroke(pen, [[x(line), y(0)], [x(line), y(top)]], { colour: "#aab3bd", width: 1 });
    write(pen, "stop line", x(line) + 5, y(0) - 10, "left");
  }
  for (const [style, across, up] of curves) {
    stroke(pen, across.map((value, k) => [x(value), y(up[k])]), { ...style, width: style.width + 0.7 });
  }
}
