// The time axis of a Gantt chart: the range that is shown, and how times are placed and written.
"use strict";

class TimeAxis {
  constructor(bars) {
    this.bars = bars;
    this.span = bars.end.reduce((a, b) => Math.max(a, b), bars.last_reschedule || 0) || 1;
    this.origin = bars.begin && Date.parse(bars.begin + "Z");
    this.unit = 1000 * bars.seconds;
    this.dated = bars.begin !== null && this.hasDate(this.span);
    this.skips = bars.skips_closed;
    this.lost = [0];  // This is the closed time before each closed span.
    bars.closed.forEach(([start, end], k) => this.lost.push(this.lost[k] + end - start));
    [this.from, this.to] = [bars.since, bars.until];
    this.layOut(0, 1);
  }

  // The range is drawn over `width` pixels from `left`. This must follow every change of the range.
  layOut(left = this.left, width = this.width) {
    this.first = this.placeOf(this.from);
    this.extent = this.placeOf(this.to) - this.first || 1;
    Object.assign(this, { left, width, scale: width / this.extent });
  }

  // Where closed time is left out, a time's place is the open time before it.
  placeOf(time) {
    if (!this.skips) return time;
    const closed = this.bars.closed, count = countWhile(closed.length, k => closed[k][0] <= time);
    return time - this.lost[count] + (count ? Math.max(0, closed[count - 1][1] - time) : 0);
  }

  timeAt(place) {
    const closed = this.skips ? this.bars.closed : [];
    return place + this.lost[countWhile(closed.length, k => closed[k][0] - this.lost[k] <= place)];
  }

  placeAt(x) { return this.first + (x - this.left) / this.scale; }
  xOf(time) { return this.left + (this.placeOf(time) - this.first) * this.scale; }
  timeOf(x) { return this.timeAt(this.placeAt(x)); }

  // Show so much from this place on.
  view(first, extent) {
    first = Math.max(0, Math.min(first, this.placeOf(this.span) - extent));
    [this.from, this.to] = [this.timeAt(first), this.timeAt(first + extent)];
    this.layOut();
  }

  zoom(factor, around = this.first + this.extent / 2) {
    const extent = Math.max(this.span / 1e6, Math.min(this.placeOf(this.span), this.extent * factor));
    this.view(around - (around - this.first) * extent / this.extent, extent);
  }

  hasDate(time) { return this.origin + time * this.unit < 2.5e14; }
  number(value) { return String(+value.toFixed(6)); }
  lasting(time) { return this.number(time) + (this.bars.unit ? " " + this.bars.unit : ""); }

  moment(time) {
    if (!this.dated || !this.hasDate(time)) return this.number(time);
    const date = new Date(Math.round((this.origin + time * this.unit) / 1000) * 1000);
    return date.toISOString().replace("T", " ").slice(0, 19).replace(/:00$/, "");
  }

  // This undoes `moment`, and gives NaN for any other text.
  timeIn(text) {
    return this.dated ? (Date.parse(text.replace(" ", "T") + "Z") - this.origin) / this.unit : +text;
  }

  // The least round length of time that spans so many pixels, and how far before time 0 such lengths are counted from.
  // With dates they are counted from a midnight.
  grid(pixels) {
    const rough = pixels / this.scale, seconds = rough * this.bars.seconds;
    const round = least => [1, 2, 5, 10].map(each => each * 10 ** Math.floor(Math.log10(least))).find(each => each >= least);
    if (!this.dated) return [round(rough), 0];
    const step = [1, 5, 15, 60, 300, 900, 1800, 3600, 7200, 21600, 43200].find(each => each >= seconds);
    return [(step || 86400 * round(Math.max(1, seconds / 86400))) / this.bars.seconds, this.origin % 86400000 / this.unit];
  }

  // A round time within a few pixels of this one. It is a whole number of the shop's units, or of minutes.
  snapped(time) {
    const [fine, offset] = this.grid(2), least = this.dated ? Math.min(1, 60 / this.bars.seconds) : this.span < 50 ? 0 : 1;
    const step = Math.max(fine, least);
    return Math.round((time + offset) / step) * step - offset;
  }
}

// How many of the numbers below `size` pass a test that holds up to some point, and fails from there on.
function countWhile(size, test) {
  let low = 0, high = size;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (test(middle)) low = middle + 1; else high = middle;
  }
  return low;
}
