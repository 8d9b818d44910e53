// Each legend lists what this run's drawings use.
function drawLegends() {
  const used = new Set();
  let replans = false;
  for (let row = 0; row < rowsRead; row++) {
    used.add(styleOf(row));
    replans ||= isReplan(row);
  }
  const styles = run.styles.filter((style) => used.has(style));
  const kinds = new Map(run.charts.flatMap((chart) => chart.curves).map(([s]) => [s.label, s]));
  const line = (style) => [style.label, (pen) => stroke(pen, [[-17, 0], [17, 0]], style)];
  const states = ["green", "amber", "red"];
  const entries = { // label, and how to draw its sample around the origin
    lines: styles.map(line),
    kinds: [...kinds.values()].map(line),
    marks: [
      replans && ["replan", (pen) => drawReplan(pen, 12, 0, false)],
      replans && ["with a new mode", (pen) => drawReplan(pen, 12, 0, true)],
      vehicles.some(({ onRed }) => onRed !== null) && [ON_RED, (pen) => drawTurnOnRed(pen, 10, 0)],
      run.warmUp && ["warm-up", (pen) => shadeWarmUp({ pen, x: (time) => (time ? 17 : -17), top: -9, bottom: 9 })],
    ].filter(Boolean),
    lights: states.map((s) => [s, (pen) => drawSpans(pen, [[-17, 17, s]], (x) => x, 0, 12)]),
    heads: states.map((state) => [state, (pen) => {
      pen.rotate(-Math.PI / 2);
      pen.translate(0, 8);
      drawHead(pen, state, "through", 0, 8);
    }]),
    vehicles: styles.map((style) => [style.label, (pen) => {
      pen.translate(17, 0);
      drawVehicle(pen, { length: 34, width: 14, style });
    }]),
  };
  for (const legend of $$(".legend")) {
    legend.replaceChildren();
    for (const [label, draw] of legend.dataset.legend.split(" ").flatMap((key) => entries[key])) {
      const item = legend.appendChild(document.createElement("li"));
      item.append(document.createElement("canvas"), label);
      const { pen, width, height } = surface(item.firstChild);
      pen.translate(width / 2, height / 2);
      draw(pen);
    }
  }
}
