// Paints one frame of a Gantt chart. Its work grows with the bars that can be told apart on the screen.
"use strict";

const TOP = 22, BOTTOM = 26, RIGHT = 30, FONT = "12px system-ui, sans-serif";
const MANY = 5000, MARGIN = 100;  // Of so many bars, only the lanes within so many pixels of the window are painted.
const THIN = 4;  // A bar of fewer pixels has no edge, and cannot be dragged.

class Painter {
  constructor(chart) {
    Object.assign(this, { chart, bars: chart.bars, axis: chart.axis, row: chart.row, pen: chart.canvas.getContext("2d") });
    this.rows = chart.bars.machines.length;
    this.top = chart.canvas.getBoundingClientRect().top;
  }

  // A small chart is painted whole, so that it prints whole.
  isInSight(lane) {
    const y = this.top + TOP + lane * this.row;
    return this.bars.job.length < MANY || -MARGIN < y && y < innerHeight + MARGIN;
  }

  paint() {
    const { bars, chart, pen } = this, labels = [];
    Object.assign(pen, { font: FONT, textBaseline: "middle" });
    this.bands();
    this.grid();
    this.names();
    for (let lane = 0; lane < this.rows; lane++) if (this.isInSight(lane)) this.lane(lane, labels);
    this.spans(bars.setups, chart.picked === "all" ? "#444" : "#ccc", 0.4);
    this.spans(bars.breaks, "#d4d4d4dd", 1);
    labels.forEach(label => this.write(...label));
    this.dueDates();
    this.lastReschedule();
    for (const mark of chart.marks) this.outline(mark);
    if (chart.selected >= 0) this.outline({ ...chart.placeOf(chart.selected), colour: "#000" });
    if (chart.carried) this.outline(chart.carried);
  }

  write(text, x, y, align, colour, most) {
    Object.assign(this.pen, { textAlign: align, fillStyle: colour });
    this.pen.fillText(text, x, y, most);
  }

  bands() {
    const { axis, pen, row } = this;
    for (const [first, last, label] of this.bars.bands) {
      const top = TOP + first * row + 1, height = (last - first + 1) * row - 2;
      pen.fillStyle = "#e3e9f2";
      pen.fillRect(axis.left, top, axis.width + RIGHT - 6, height);
      pen.save();
      pen.translate(axis.left + axis.width + 12, top + height / 2);
      pen.rotate(-Math.PI / 2);
      this.write(label, 0, 0, "center", "#33507a", height);
      pen.restore();
    }
    pen.fillStyle = "#d3f0d9";
    for (const lane of this.chart.carried?.lanes ?? []) pen.fillRect(0, TOP + lane * row, axis.left + axis.width, row);
  }

  // A line in closed time moves to its end, and one that is too near the last is left out.
  grid() {
    const { axis, bars, pen } = this, [step, offset] = axis.grid(axis.dated ? 130 : 90), height = this.rows * this.row;
    const isByDay = axis.dated && step * bars.seconds >= 86400;
    let reached = -Infinity;
    for (let tick = Math.ceil((axis.from + offset) / step); tick * step - offset <= axis.to; tick++) {
      const time = axis.timeAt(axis.placeOf(tick * step - offset)), x = axis.xOf(time);
      const text = isByDay ? axis.moment(time).slice(0, 10) : axis.moment(time), half = pen.measureText(text).width / 2 + 4;
      if (x - half < reached) continue;
      const middle = Math.min(x, axis.left + axis.width + RIGHT - half);
      reached = x + half;
      pen.fillStyle = "#0001";
      pen.fillRect(x, TOP, 1, height + 4);
      this.write(text, middle, TOP + height + 14, "center", "#555");
      if (this.chart.isTall) this.write(text, middle, 9, "center", "#555");
    }
    pen.fillStyle = "#33507a";
    for (const [start] of axis.skips ? bars.closed : []) {
      if (axis.from < start && start < axis.to) pen.fillRect(axis.xOf(start), TOP, 0.5, height);
    }
  }

  names() {
    const { axis, row } = this;
    this.bars.machines.forEach((name, k) => {
      if (k % Math.ceil(13 / row) === 0) this.write(name, axis.left - 6, TOP + (k + 0.5) * row, "right", "#222", axis.left - 8);
    });
  }

  // Its labels are kept for later, as they lie above the breaks.
  lane(lane, labels) {
    const { axis, bars, chart, pen, row } = this, y = TOP + (lane + 0.12) * row, height = 0.76 * row;
    let painted = -1, labelled = -1;
    for (let i = chart.firstBar(lane, axis.from); bars.machine[i] === lane && bars.start[i] <= axis.to; i++) {
      const x = Math.max(axis.left, axis.xOf(bars.start[i])), length = Math.min(axis.left + axis.width, axis.xOf(bars.end[i])) - x;
      const job = bars.job[i], name = bars.batch[i] || bars.jobs[job];
      const marked = job === chart.pointed || chart.picked !== "all" && chart.isPicked(job);
      // The members of a batch share one bar, which takes the colour of one that is marked.
      const repeats = bars.batch[i] && bars.machine[i - 1] === lane && bars.start[i - 1] === bars.start[i] && bars.batch[i - 1];
      if ((repeats || x + length < painted + 0.5) && !marked) continue;
      painted = x + Math.max(length, 1);
      pen.globalAlpha = marked ? 1 : chart.isPale(job) ? 0.3 : chart.isFrozen(i) ? 0.4 : 1;
      pen.fillStyle = marked && length < THIN ? "#222" : bars.batch[i] && !marked ? "#f6efdc" : bars.colours[job];
      pen.fillRect(x, y, Math.max(length, 1), height);
      if (length < THIN) continue;
      pen.strokeStyle = bars.late[job] ? "#c11" : "#333";
      pen.lineWidth = bars.late[job] ? 1.5 : 0.5;
      pen.strokeRect(x, y, length, height);
      const fits = text => chart.widthOf(text) < 1.2 * length - 4;
      if (length > 10 && row > 13 && fits(name) && !repeats && x >= labelled - 1) {
        labelled = x + length;
        const lines = bars.name.length && row > 33 && fits(bars.name[i]) ? [name, bars.name[i]] : [name];
        lines.forEach((text, line) => {
          const middle = y + height / 2 + 1 + 13 * (line - (lines.length - 1) / 2);
          labels.push([text, x + length / 2, middle, "center", chart.isPale(job) ? "#888" : "#111", length - 3]);
        });
      }
    }
    pen.globalAlpha = 1;
  }

  // A span of less than a third of a pixel would not show.
  spans(spans, colour, height) {
    const { axis, pen, row } = this;
    pen.fillStyle = colour;
    for (const [lane, start, end] of spans) {
      if (end < axis.from || start > axis.to || (end - start) * axis.scale < 0.3) continue;
      const x = axis.xOf(Math.max(start, axis.from));
      pen.fillRect(x, TOP + (lane + 0.5 - height / 2) * row, axis.xOf(Math.min(end, axis.to)) - x, height * row);
    }
  }

  // Each is on the row of its job's last operation. A line leads from a late job's due date to its end.
  // Where they would crowd the chart, only that of the job under the pointer is shown.
  dueDates() {
    const { axis, bars, chart, pen } = this, shown = [];
    bars.due.forEach((due, job) => {
      if (due !== null && !chart.isPale(job) && due <= axis.to && due + bars.late[job] >= axis.from) shown.push(job);
    });
    for (const job of shown.length > axis.width / 2 ? shown.filter(each => each === chart.pointed) : shown) {
      const due = bars.due[job], x = axis.xOf(due), size = job === chart.pointed ? 7 : 4;
      const y = TOP + (bars.machine[chart.lastBar[job]] + 0.94) * this.row;
      const first = axis.xOf(Math.max(due, axis.from)), last = axis.xOf(Math.min(due + bars.late[job], axis.to));
      pen.fillStyle = bars.late[job] > 0 ? "#c11" : "#222";
      pen.fillRect(first, y, last - first, 1);
      if (due >= axis.from) pen.fill(new Path2D(`M${x} ${y - size} l${size} ${1.5 * size} h${-2 * size} z`));
    }
  }

  lastReschedule() {
    const { axis } = this, at = this.bars.last_reschedule;
    if (at === null || at < axis.from || at > axis.to) return;
    const x = axis.xOf(at), note = `rescheduled at ${axis.moment(at)}; the pale operations are frozen`;
    if (!this.chart.isTall) this.write(note, x, 9, x < axis.left + axis.width / 2 ? "left" : "right", "#b22");
    this.pen.fillStyle = "#b22";
    this.pen.fillRect(x - 1, TOP - 4, 2, this.rows * this.row + 4);
  }

  // This frames a span of one lane, perhaps with a `fill` and a `label`.
  outline({ lane, start, end, colour, fill, label }) {
    const { axis, pen, row } = this;
    if (end < axis.from || start > axis.to) return;
    const x = axis.xOf(Math.max(start, axis.from)), length = Math.max(2, axis.xOf(Math.min(end, axis.to)) - x);
    const box = [x, TOP + (lane + 0.08) * row, length, 0.84 * row];
    Object.assign(pen, { strokeStyle: colour, fillStyle: fill ?? "#0000", lineWidth: 2 });
    pen.fillRect(...box);
    pen.strokeRect(...box);
    if (label && this.chart.widthOf(label) < length - 4) this.write(label, x + length / 2, TOP + (lane + 0.5) * row, "center", colour);
  }
}
