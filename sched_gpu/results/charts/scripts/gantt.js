// A Gantt chart on a canvas, which answers to the pointer and the keyboard. It shows what `Result.chart` gives.
// Both the chart's HTML file and the page of `sched-gpu serve` use it, after axis.js and painter.js.
"use strict";

class Gantt {
  picked = "all";  // This is "all", "late" or the number of a job.
  pointed = -1;  // the job under the pointer
  selected = -1;  // the bar that the keyboard is on
  marks = [];  // spans to frame, as `Painter.outline` takes them
  carried = null;  // the frame of a bar that is being dragged
  onpick = () => {};
  onselect = () => {};
  lanesFor = () => [];  // These are the lanes to which a bar may be dragged. Without any, it stays.
  ondrop = () => {};
  #widths = new Map();
  #press = null;
  #frame = 0;

  // `tip` is an element for the details of a bar, and `room` gives the height that the chart should fit.
  constructor(canvas, tip, room) {
    Object.assign(this, { canvas, tip, room });
    canvas.addEventListener("wheel", event => this.#wheel(event), { passive: false });
    canvas.onpointerdown = event => this.#down(event);
    canvas.onpointermove = event => this.#press ? this.#drag(event) : this.#point(event);
    canvas.onpointerup = event => this.#up(event);
    canvas.onpointerleave = canvas.onpointercancel = () => this.#letGo();
    canvas.ondblclick = () => this.showAll();
    canvas.onkeydown = event => this.#key(event);
    addEventListener("scroll", () => this.isTall && this.draw(), { capture: true });
    addEventListener("resize", () => this.draw());
    new ResizeObserver(() => this.draw()).observe(canvas.parentElement);
  }

  // The zoom and the job that was picked out carry over from any bars before.
  show(bars) {
    const old = this.axis, name = old && this.bars.jobs[this.picked];
    this.bars = bars;
    this.axis = new TimeAxis(bars);
    if (old) this.skipClosed(old.skips);
    if (old && (old.from > 0 || old.to < old.span * 0.999)) Object.assign(this.axis, { from: old.from, to: old.to });
    this.picked = old && this.picked === "late" ? "late" : bars.jobs.includes(name) ? bars.jobs.indexOf(name) : "all";
    this.lastBar = [];
    bars.job.forEach((job, i) => { if (!(bars.step[this.lastBar[job]] > bars.step[i])) this.lastBar[job] = i; });
    this.selected = -1;
    this.axis.layOut();
    this.#letGo();
  }

  isPicked(job) { return this.picked === "all" || (this.picked === "late" ? this.bars.late[job] > 0 : job === this.picked); }
  isPale(job) { return job !== this.pointed && (this.picked === "all" ? this.pointed >= 0 : !this.isPicked(job)); }
  isFrozen(i) { return this.bars.start[i] < (this.bars.last_reschedule || 0); }
  operation(i) { return this.bars.name[i] ?? this.bars.step[i] + 1; }
  placeOf(i) { return { lane: this.bars.machine[i], start: this.bars.start[i], end: this.bars.end[i] }; }

  // The bars of a job's operations, in the order of its route.
  barsOf(job) {
    const bars = this.bars, own = [...bars.job.keys()].filter(i => bars.job[i] === job && bars.machine[i] < bars.machine_lanes);
    return own.sort((a, b) => bars.step[a] - bars.step[b]);
  }

  // The first bar that is on a later lane, or on this one and ends at `time` or later.
  firstBar(lane, time) {
    const { machine, end } = this.bars;
    return countWhile(end.length, i => machine[i] < lane || machine[i] === lane && end[i] < time);
  }

  widthOf(text) {
    if (!this.#widths.has(text)) {
      this.#widths.set(text, Object.assign(this.canvas.getContext("2d"), { font: FONT }).measureText(text).width);
    }
    return this.#widths.get(text);
  }

  details(i) {
    const { axis, bars } = this, job = bars.job[i];
    return `Job ${bars.jobs[job]}, operation ${this.operation(i)}\n${bars.machines[bars.machine[i]]}\n`
      + `${axis.moment(bars.start[i])} to ${axis.moment(bars.end[i])}, lasting ${axis.lasting(bars.end[i] - bars.start[i])}`
      + ((bars.due[job] ?? null) === null ? "" : `\ndue ${axis.moment(bars.due[job])}`)
      + (bars.late[job] ? `, late by ${axis.lasting(bars.late[job])}` : "")
      + (bars.batch[i] ? `\nin one batch: ${bars.batch[i]}` : "")
      + (this.isFrozen(i) ? "\nfrozen" : "");
  }

  // However often this is called, the chart is painted once for each frame of the screen.
  draw() {
    this.#frame ||= requestAnimationFrame(() => {
      this.#frame = 0;
      if (this.bars && this.canvas.clientWidth) this.paint();
    });
  }

  paint() {
    const { bars, canvas } = this, rows = bars.machines.length, fitting = (this.room() - TOP - BOTTOM) / rows;
    const left = Math.min(220, 14 + Math.max(...bars.machines.map(name => this.widthOf(name))));
    this.row = Math.max(8, Math.min(48, Math.max(14, fitting), 8000 / rows));
    this.isTall = this.row > fitting;
    const height = Math.floor(TOP + rows * this.row + BOTTOM), pen = canvas.getContext("2d");
    canvas.style.height = height + "px";
    const size = { width: Math.round(canvas.clientWidth * devicePixelRatio), height: Math.round(height * devicePixelRatio) };
    if (canvas.width !== size.width || canvas.height !== size.height) Object.assign(canvas, size);
    pen.reset();
    pen.scale(devicePixelRatio, devicePixelRatio);
    this.axis.layOut(left, Math.max(1, canvas.clientWidth - left - RIGHT));
    new Painter(this).paint();
  }

  zoom(factor, around) { this.axis.zoom(factor, around); this.draw(); }
  pan(share) { this.axis.view(this.axis.first + share * this.axis.extent, this.axis.extent); this.draw(); }
  showAll() { this.zoom(Infinity); }
  skipClosed(skips) { this.axis.skips = skips; this.axis.layOut(); this.draw(); }
  pick(value) { this.picked = value; this.draw(); this.onpick(value); }

  // Zoom to a job's operations, with a margin.
  frame(job) {
    const { axis, bars } = this, own = this.barsOf(job);
    const first = axis.placeOf(bars.start[own[0]]), length = axis.placeOf(bars.end[own.at(-1)]) - first || 1;
    axis.view(first - 0.15 * length, Math.min(1.3 * length, axis.placeOf(axis.span)));
    this.select(own[0]);
  }

  // Put the keyboard on a bar, and bring that into sight.
  select(i) {
    const { axis } = this, { lane, start, end } = this.placeOf(i), holder = this.canvas.parentElement, y = TOP + lane * this.row;
    this.selected = i;
    if (end < axis.from || start > axis.to) axis.view(axis.placeOf(start) - axis.extent / 3, axis.extent);
    holder.scrollTop = Math.max(y + 2 * this.row - holder.clientHeight, Math.min(holder.scrollTop, y - TOP));
    this.draw();
    this.onselect(i);
  }

  #laneAt(event) { return Math.floor((event.offsetY - TOP) / this.row); }

  #barAt(event) {
    const { axis, bars } = this, lane = this.#laneAt(event), time = axis.timeOf(event.offsetX), i = this.firstBar(lane, time);
    const isHit = axis.from <= time && time <= axis.to && bars.machine[i] === lane && bars.start[i] <= time + 1 / axis.scale;
    return isHit ? i : -1;
  }

  #mayCarry(i) {
    return i >= 0 && this.axis.xOf(this.bars.end[i]) - this.axis.xOf(this.bars.start[i]) >= THIN && this.lanesFor(i).length > 0;
  }

  #showTip(event, text) {
    const tip = this.tip;
    tip.hidden = !text;
    if (!text) return;
    tip.textContent = text;
    tip.style.left = Math.max(0, Math.min(event.clientX + 14, innerWidth - tip.offsetWidth - 20)) + "px";
    tip.style.top = Math.min(event.clientY + 14, innerHeight - tip.offsetHeight - 4) + "px";
  }

  #point(event) {
    if (!this.bars) return;
    const i = this.#barAt(event), job = i < 0 ? -1 : this.bars.job[i];
    this.#showTip(event, i >= 0 && this.details(i));
    this.canvas.style.cursor = this.#mayCarry(i) ? "move" : i < 0 ? "grab" : "pointer";
    if (job !== this.pointed) this.draw();
    this.pointed = job;
  }

  #letGo() {
    [this.#press, this.carried, this.pointed, this.tip.hidden] = [null, null, -1, true];
    this.draw();
  }

  // Over the machines' names the wheel is left to scroll.
  #wheel(event) {
    if (!this.bars || event.offsetX < this.axis.left) return;
    event.preventDefault();
    if (event.shiftKey || Math.abs(event.deltaX) > Math.abs(event.deltaY)) this.pan((event.deltaX || event.deltaY) / this.axis.width);
    else this.zoom(event.deltaY > 0 ? 1.25 : 0.8, this.axis.placeAt(event.offsetX));
  }

  #down(event) {
    if (!this.bars || event.button) return;
    const bar = this.#barAt(event);
    this.#point(event);
    this.#press = { bar, x: event.offsetX, y: event.offsetY, place: this.axis.placeAt(event.offsetX), carries: this.#mayCarry(bar) };
    this.canvas.setPointerCapture(event.pointerId);
  }

  // A bar that is dragged almost straight up or down keeps its start.
  #drag(event) {
    const { axis, bars } = this, press = this.#press, shift = axis.placeAt(event.offsetX) - press.place;
    press.hasMoved ||= Math.hypot(event.offsetX - press.x, event.offsetY - press.y) >= 4;
    if (!press.hasMoved) return;
    if (!press.carries) return this.pan(-shift / axis.extent);
    const old = this.placeOf(press.bar), lanes = this.lanesFor(press.bar), under = this.#laneAt(event);
    const lane = lanes.includes(under) ? under : this.carried?.lane ?? old.lane;
    const moved = Math.max(bars.last_reschedule || 0, axis.snapped(axis.timeAt(Math.max(0, axis.placeOf(old.start) + shift))));
    const start = Math.abs(event.offsetX - press.x) < 4 ? old.start : moved;
    this.carried = { lane, lanes, start, end: start + old.end - old.start, colour: "#0b57d0", fill: "#0b57d044" };
    this.#showTip(event, `Pin on ${bars.machines[lane]} at ${axis.moment(start)}`);
    this.draw();
  }

  #up(event) {
    const press = this.#press, carried = this.carried;
    this.#letGo();
    if (carried) this.ondrop(press.bar, carried.lane, carried.start);
    if (!press || press.hasMoved) return;
    const job = press.bar < 0 || press.bar === this.selected && this.bars.job[press.bar] === this.picked ? "all" : this.bars.job[press.bar];
    if (job === "all") this.selected = -1; else this.select(press.bar);
    this.pick(job);
    this.#point(event);
  }

  #key(event) {
    if (!this.bars || event.ctrlKey || event.metaKey || event.altKey) return;
    const along = step => () => event.shiftKey ? this.pan(step / 4) : this.#step(0, step);
    const around = this.selected < 0 ? undefined : this.axis.placeOf(this.bars.start[this.selected]);
    const action = {
      ArrowLeft: along(-1), ArrowRight: along(1), ArrowUp: () => this.#step(-1, 0), ArrowDown: () => this.#step(1, 0),
      "+": () => this.zoom(0.5, around), "=": () => this.zoom(0.5, around), "-": () => this.zoom(2, around), 0: () => this.showAll(),
      Enter: () => this.selected >= 0 && this.pick(this.bars.job[this.selected]),
      Escape: () => this.#press ? this.#letGo() : (this.selected = -1, this.pick("all")),
    }[event.key];
    if (action) event.preventDefault();
    action?.();
  }

  // Go to the next bar on this lane, or to the nearest one on the next lane that has any.
  #step(down, along) {
    const { machine, start } = this.bars, i = this.selected, last = machine.length - 1;
    if (i < 0) return this.select(Math.min(last, this.firstBar(machine[0], this.axis.from)));
    if (along) return machine[i + along] === machine[i] && this.select(i + along);
    const lane = machine[down > 0 ? this.firstBar(machine[i] + 1, -1) : this.firstBar(machine[i], -1) - 1];
    if (lane === undefined) return;
    const near = this.firstBar(lane, start[i]);
    this.select(machine[near] === lane ? near : near - 1);
  }
}
