// Draws the gait cycle, the timeline and the path. In the data, null is unknown or not valid.

const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
const SIDES = ["left", "right"];
const NAMES = { left: "Left", right: "Right" };
const COLOURS = { left: "#c8501e", right: "#1668b0" };
const GREY = "#7d8792";
const NOT_VALID = "#e0b000";

// Plotly reads tags in its labels, so text from the user's files is escaped for it.
const plain = (text) => text.replace(/&/g, "&amp;").replace(/</g, "&lt;").replace(/>/g, "&gt;");
const explain = (stretch) =>
  [data.statuses[stretch.status] || "Not valid", stretch.reason].filter(Boolean).join(": ");

function showEmpty(id, noteId, text) {
  byId(id).className = "empty";
  byId(id).textContent = text;
  byId(noteId)?.remove();
}

function draw(id, traces, layout) {
  const common = {
    font: { family: "system-ui, sans-serif", size: 12, color: "#1d2530" },
    legend: { orientation: "h", x: 0, y: 1.02, yanchor: "bottom", bgcolor: "rgba(0,0,0,0)" },
    margin: { l: 60, r: 10, t: 34, b: 44 },
    hovermode: "closest",
  };
  const config = {
    responsive: true,
    displaylogo: false,
    modeBarButtons: [["zoom2d", "pan2d", "resetScale2d", "toImage"]],
  };
  return Plotly.newPlot(id, traces, { ...common, ...layout }, config);
}

function line(side, source, x, y, axes) {
  const reference = source === "reference";
  const name = NAMES[side] + (reference ? ", reference" : "");
  const style = { color: COLOURS[side], width: reference ? 1.3 : 1.8, dash: reference ? "dot" : "solid" };
  return { x, y, ...axes, name, legendgroup: name, mode: "lines", line: style };
}

// The area between two curves, as one closed outline for each unbroken part.
function band(side, source, x, low, high, axes, edgeWidth = 0.8) {
  const outline = { x: [], y: [] };
  let part = [];
  for (let i = 0; i <= x.length; i++) {
    if (i < x.length && low[i] !== null) {
      part.push(i);
    } else if (part.length) {
      const back = [...part].reverse();
      outline.x.push(...part.map((k) => x[k]), ...back.map((k) => x[k]), null);
      outline.y.push(...part.map((k) => low[k]), ...back.map((k) => high[k]), null);
      part = [];
    }
  }
  const trace = { ...line(side, source, outline.x, outline.y, axes), hoverinfo: "skip" };
  if (source === "reference") return trace;
  const edge = { color: COLOURS[side], width: edgeWidth };
  return { ...trace, fill: "toself", fillcolor: COLOURS[side] + "38", line: edge };
}

function withOneLegendEntryEach(traces) {
  const seen = new Set();
  return traces.map((trace) => {
    const showlegend = trace.showlegend !== false && !seen.has(trace.name);
    if (showlegend) seen.add(trace.name);
    return { ...trace, showlegend };
  });
}

function drawCycles() {
  if (!SIDES.some((side) => data.cycles[side].estimate.knee_flexion)) {
    return showEmpty("cycles", "cycles-note", "There is no valid stride to show.");
  }
  const joints = {
    knee_flexion: "Knee flexion (°)",
    hip_flexion: "Hip flexion (°)",
    hip_adduction: "Hip adduction (°)",
    hip_rotation: "Hip internal rotation (°)",
  };
  const columns = byId("cycles").clientWidth < 760 ? 2 : 4;
  const grid = { rows: 4 / columns, columns, pattern: "independent", xgap: 0.24 };
  const layout = { height: 290 * grid.rows, grid, shapes: [] };
  const traces = [];
  Object.entries(joints).forEach(([joint, title], index) => {
    const suffix = index ? index + 1 : "";
    const axes = { xaxis: "x" + suffix, yaxis: "y" + suffix };
    const extent = [-12, 12]; // so that a movement of a few degrees does not fill the plot
    for (const side of SIDES) {
      for (const source of ["estimate", "reference"]) {
        const curve = data.cycles[side][source][joint];
        if (!curve) continue;
        const x = curve.mean.map((_, i) => (100 * i) / (curve.mean.length - 1));
        const [low, high] = [-1, 1].map((sign) => curve.mean.map((y, i) => y + sign * curve.sd[i]));
        if (source === "estimate") {
          traces.push({ ...band(side, source, x, low, high, axes, 0), showlegend: false });
        }
        const hovertemplate = `%{y:.1f}° at %{x} %, of ${curve.count} strides`;
        traces.push({ ...line(side, source, x, curve.mean, axes), hovertemplate });
        extent.push(...(source === "estimate" ? [...low, ...high] : curve.mean));
      }
      if (data.toe_off[side] === null) continue;
      const toeOff = 100 * data.toe_off[side];
      layout.shapes.push({
        ...{ type: "line", xref: axes.xaxis, yref: axes.yaxis + " domain" },
        ...{ x0: toeOff, x1: toeOff, y0: 0, y1: 1, line: { color: COLOURS[side], width: 0.8 } },
      });
    }
    const range = [Math.min(...extent) - 2, Math.max(...extent) + 2];
    layout["xaxis" + suffix] = { title: { text: "% of cycle" }, range: [0, 100], zeroline: false };
    layout["yaxis" + suffix] = { title: { text: title, standoff: 4 }, range, zerolinecolor: GREY };
  });
  return draw("cycles", withOneLegendEntryEach(traces), layout);
}

function drawTimeline() {
  const timeline = data.timeline;
  if (!timeline) return showEmpty("timeline", "timeline-note", "There is no data to show.");
  const [unit, unitS] = timeline.banded ? ["min", 60] : ["s", 1];
  const scaled = (times) => times.map((time) => time / unitS);
  const x = scaled(timeline.time_s);
  const traces = [];

  for (const [joint, yaxis] of [["knee", "y3"], ["hip", "y2"]]) {
    for (const source of ["estimate", "reference"]) {
      for (const side of SIDES) {
        const bounds = timeline[source][`${side}_${joint}_flexion`];
        if (!bounds) continue;
        const trace = (timeline.banded ? band : line)(side, source, x, ...bounds, { yaxis });
        if (!timeline.banded) trace.hovertemplate = "%{y:.0f}° at %{x:.2f} s";
        traces.push(trace);
      }
    }
  }
  SIDES.forEach((side, index) => {
    const strides = data.strides[side];
    const symbol = strides.used.map((used) => (used ? "circle" : "circle-open"));
    traces.push({
      ...line(side, "estimate", scaled(strides.end_s), strides.speed_m_s, {}),
      ...{ mode: "markers", showlegend: false, hovertemplate: "%{y:.2f} m/s" },
      marker: { color: COLOURS[side], size: timeline.banded ? 3 : 7, symbol },
    });
    traces.push({
      ...{ type: "heatmap", yaxis: "y4", hoverinfo: "none", showscale: false, showlegend: false },
      ...{ x: [...x, data.duration_s / unitS + 1e-6], y: [1.1 - index, 1.9 - index] },
      ...{ z: [timeline.on_ground[index]], zmin: 0, zmax: 1 },
      colorscale: [[0, "#ffffff"], [1, COLOURS[side]]],
    });
  });

  const starts = scaled(data.invalid.map((stretch) => stretch.start_s));
  const ends = scaled(data.invalid.map((stretch) => stretch.end_s));
  const wrapped = (text) => (text.match(/\S.{0,69}(\s|$)|\S+/g) || []).map(plain).join("<br>");
  traces.push({
    ...{ type: "bar", orientation: "h", yaxis: "y4", name: "Not valid", width: 0.8 },
    ...{ base: starts, x: ends.map((end, i) => end - starts[i]), y: starts.map(() => 2.5) },
    ...{ hovertext: data.invalid.map((stretch) => wrapped(explain(stretch))), hoverinfo: "text" },
    marker: { color: NOT_VALID, line: { color: NOT_VALID, width: 1 } },
  });
  // One outlined shape for all stretches, so that even the briefest shows.
  const path = starts.map((start, i) => `M${start},0V1H${ends[i]}V0Z`).join("");
  const shade = { type: "path", path, xref: "x", yref: "paper", fillcolor: NOT_VALID + "40" };

  const row = (text, domain) => ({ title: { text }, domain, fixedrange: true, zerolinecolor: "#c3cad2" });
  const layout = {
    height: 560,
    margin: { l: 120, r: 10, t: 34, b: 44 },
    shapes: path ? [{ ...shade, line: { color: NOT_VALID + "a0", width: 1 } }] : [],
    xaxis: {
      title: { text: `Time from the start (${unit})` },
      range: [0, Math.max(data.duration_s, 0.1) / unitS],
      zeroline: false,
    },
    yaxis: { ...row("Speed (m/s)", [0, 0.17]), rangemode: "tozero" },
    yaxis2: row("Hip flexion (°)", [0.21, 0.48]),
    yaxis3: row("Knee flexion (°)", [0.52, 0.82]),
    yaxis4: {
      ...{ ...row("", [0.86, 1]), range: [0, 3], showgrid: false, zeroline: false },
      ...{ tickvals: [0.5, 1.5, 2.5], ticktext: ["Right on ground ", "Left on ground ", "Not valid "] },
    },
  };
  if (timeline.banded) {
    byId("timeline-note").append(
      " This recording is long, so the bands span the least and greatest angle, and a paler contact" +
        " bar means less time on the ground. angles.csv has every sample.",
    );
  }
  return draw("timeline", withOneLegendEntryEach(traces), layout).then((plot) =>
    plot.on("plotly_click", ({ points: [point] }) => {
      const time = point.data.type === "bar" ? starts[point.pointNumber] : point.x;
      document.dispatchEvent(new CustomEvent("seek", { detail: time * unitS }));
    }),
  );
}

function drawPath() {
  const [x, y] = data.path ? data.path.estimate : [[], []];
  const first = x.findIndex((value) => value !== null);
  if (first < 0) return showEmpty("path", "path-note", "There is no valid position to show.");
  const traces = [{ x, y, name: "Pelvis", mode: "lines", line: { color: "#1d2530", width: 1.2 } }];
  if (data.path.reference) {
    const [x, y] = data.path.reference;
    traces.push({ x, y, name: "Reference", mode: "lines", line: { color: GREY, dash: "dot" } });
    byId("path-note").append(" The reference is turned and shifted to fit.");
  }
  for (const side of SIDES) {
    const { x, y } = data.strides[side];
    const marker = { color: COLOURS[side], size: x.length > 100 ? 3 : 7 };
    traces.push({ x, y, name: NAMES[side], mode: "markers", marker });
  }
  const marker = { color: "#1d8a4c", size: 12, symbol: "diamond" };
  traces.push({ x: [x[first]], y: [y[first]], name: "Start", mode: "markers", marker });
  const axis = { title: { text: "m" }, zeroline: false };
  return draw("path", traces, { height: 400, xaxis: axis, yaxis: { ...axis, scaleanchor: "x" } });
}

Promise.all([drawCycles(), drawTimeline(), drawPath()]).then(() => {
  document.body.dataset.drawn = "true";
});
