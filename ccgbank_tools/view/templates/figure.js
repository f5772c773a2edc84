// The geometry of derivations and trees, in half ems. `view/arrows.py`, `view/proof.py` and
// `view/figure.py` make the same figures for the command, and explain them.

const WIDEST = 1000, GAP = 2, SHORTEST_LINE = 2;
const CAPTION_LINE = 2.2, CAPTION_GAP = 0.8, NARROWEST_CAPTION = 30;
const LEVEL_HEIGHT = 1.8, ARROWHEAD_GAP = 0.8, ARROW_SPREAD = 4, LABEL_SCALE = 0.7, LABEL_MARGINS = 4;
const WORD_ASCENT = 2.6, WORD_DESCENT = 1.3, NOTE_HEIGHT = 2.2, NOTE_SCALE = 0.8;
const ROW_HEIGHT = 3.6, CATEGORY_BASELINE = 2.2, RULE_SCALE = 0.8;

/** A generous guess at a text's width, for a file that will be read with other fonts. */
const printedWidth = cached((text) =>
  Math.ceil(sum([...text].map((character) => traitsOf(character).width)).toFixed(2)));
const jointWidth = (widths) => sum(widths) + GAP * (widths.length - 1);
const middle = ([left, right]) => (left + right) / 2;

/** The left and right edge of each column. */
function extentsOf(widths, rightToLeft) {
  const whole = jointWidth(widths);
  let next = 0;
  return widths.map((width) => {
    const start = next;
    next += width + GAP;
    return rightToLeft ? [whole - start - width, whole - start] : [start, start + width];
  });
}

/** The arrows over some columns, and the `y` at which they end. Arcs have `from` and `to` columns. */
function linksOver(arcs, extents, rightToLeft) {
  const length = ({ from, to }) => Math.abs(from - to);
  const ordered = [...arcs].sort((one, other) => (one.from < 0) - (other.from < 0) || length(one) - length(other));
  const skyline = extents.map(() => 0), ends = extents.map(() => []);
  const arrows = ordered.map((arc) => {
    const first = Math.min(arc.from, arc.to), last = Math.max(arc.from, arc.to);
    const arrow = { arc, level: most(first < 0 ? skyline : skyline.slice(first, last)) + 1, x: {} };
    ends[last].push({ arrow, side: 0, order: arrow.level });
    if (first >= 0) {
      skyline.fill(arrow.level, first, last);
      ends[first].push({ arrow, side: 1, order: -arrow.level });
    }
    return arrow;
  });
  ends.forEach((here, column) => {
    const [left, right] = extents[column];
    here.sort((one, other) => one.side - other.side || one.order - other.order).forEach(({ arrow }, place) => {
      const shift = ((place + 0.5) / here.length - 0.5) * Math.min(ARROW_SPREAD, right - left + 1);
      arrow.x[column] = (left + right) / 2 + (rightToLeft ? -shift : shift);
    });
  });
  const foot = arrows.length && (most(arrows.map(({ level }) => level)) + 1) * LEVEL_HEIGHT;
  const links = arrows.map(({ arc, level, x }) => ({
    ...arc, start: x[arc.from] ?? x[arc.to], end: x[arc.to],
    bottom: foot, top: foot - ARROWHEAD_GAP - level * LEVEL_HEIGHT,
  }));
  return { links, foot };
}

/** A derivation as one proof or, if that is wider than `width`, as several. */
function layOut({ words, steps }, measure, width) {
  const parts = [], stack = [];
  const rows = (proof) => proof.inferences.at(-1).row + 1;
  function premise(text, first, last, kind) {
    const column = { text, first, last, width: Math.max(measure(text), measure(kind.category)) };
    return { columns: [column], inferences: [{ first, last, row: 0, kind, rule: "" }], width: column.width };
  }
  function setAside(proof) {
    const label = `[${parts.length + 1}]`, { first, last, kind } = proof.inferences.at(-1);
    const text = `${label} ${words[first]}${last - first > 1 ? " … " : " "}${words[last]}`;
    const standIn = premise(text, first, last, kind);
    if (proof.columns.length === 1 || standIn.width >= proof.width) return proof;
    parts.push({ ...proof, label });
    return standIn;
  }
  function infer(children, first, last, kind) {
    const above = () => jointWidth(children.map((child) => child.width));
    for (const child of [...children].sort((one, other) => other.width - one.width)) {
      if (above() > width) children[children.indexOf(child)] = setAside(child);
    }
    const whole = Math.max(above(), measure(kind.category), measure(kind.rule) + SHORTEST_LINE);
    const extra = whole - above();
    const columns = children.flatMap((child) => child.columns).map((column, place, { length }) =>
      extra ? { ...column, width: column.width + Math.floor(extra / length) + (place < extra % length) } : column);
    const inferences = children.flatMap((child) => child.inferences);
    inferences.push({ first, last, row: most(children.map(rows)), kind, rule: kind.rule });
    return { columns, inferences, width: whole };
  }
  for (const { kind, first, last } of spanned(steps)) {
    stack.push(kind.children
      ? infer(stack.splice(-kind.children), first, last, kind)
      : premise(words[first], first, last, kind));
  }
  return [...parts, ...stack];
}

/** A figure for each part of a proof. A dependency is drawn in the part that joins its words. */
function proofFigures(analysis, measure, width) {
  const rightToLeft = isRightToLeft(analysis.words.join(""));
  let waiting = analysis.arrows;
  return layOut(analysis, measure, width).map(({ columns, inferences, width: whole, label }) => {
    const place = (word) => columns.findIndex(({ first, last }) => first <= word && word <= last);
    const placed = waiting.map((arc) => ({ ...arc, from: place(arc.source), to: place(arc.target) }));
    const isHere = ({ from, to }) => from >= 0 && to >= 0;
    waiting = placed.filter((arc) => !isHere(arc));
    const extents = extentsOf(columns.map((column) => column.width), rightToLeft);
    const { links, foot } = linksOver(placed.filter(isHere), extents, rightToLeft);
    const words = columns.map(({ text, first, last }, column) => ({
      text, first, last, x: middle(extents[column]), y: foot + WORD_ASCENT,
      rightToLeft: runsRightToLeft(first === last ? text : "", rightToLeft),
    }));
    const firstLine = foot + WORD_ASCENT + WORD_DESCENT;
    const lines = inferences.map((inference) => {
      const edges = [...extents[place(inference.first)], ...extents[place(inference.last)]];
      const left = Math.min(...edges), right = Math.max(...edges), y = firstLine + inference.row * ROW_HEIGHT;
      return {
        ...inference, left, right: right - measure(inference.rule) * RULE_SCALE, y,
        x: (left + right) / 2, baseline: y + CATEGORY_BASELINE,
      };
    });
    const height = firstLine + (inferences.at(-1).row + 1) * ROW_HEIGHT;
    return { width: whole, height, words, lines, links, notes: [], label };
  });
}

/** For each line of some graphs with as many words, a figure of each, with the same columns. */
function graphFigures(analyses, measure, width) {
  const { words } = analyses[0], rightToLeft = isRightToLeft(words.join(""));
  const positions = words.map((_, place) => String(place + 1));
  const noteRows = [positions, ...analyses.flatMap((analysis) => analysis.notes)];
  const narrowest = words.map((_, place) => Math.max(
    ...analyses.map((analysis) => measure(analysis.words[place])),
    ...noteRows.map((row) => measure(row[place]) * NOTE_SCALE)));
  const arcsTo = new Map(analyses.map((analysis) => [analysis, words.map(() => [])]));
  for (const [{ arcs }, lists] of arcsTo) {
    for (const arc of arcs) if (arc.source !== arc.target) lists[arc.target].push(arc);
  }

  /** The arcs that end in a line, between its columns. Those from outside share an arrow. */
  const arcsIn = (analysis, start, stop) => arcsTo.get(analysis).slice(start, stop).flatMap((arcs, to) => {
    const isInside = ({ source }) => start <= source && source < stop;
    const inside = arcs.filter(isInside).map((arc) => ({ ...arc, from: arc.source - start, to }));
    const outside = arcs.filter((arc) => !isInside(arc));
    const labels = outside.map(({ source, label }) => source === ROOT
      ? label || "root" : `${label} of ${source === UNKNOWN ? "?" : source + 1}`.trim());
    const shared = { ...outside[0], from: ROOT, to, label: labels.join(", "), longRange: false, outside };
    return outside.length ? [...inside, shared] : inside;
  });

  function widthsOf(start, stop) {
    const widths = narrowest.slice(start, stop);
    for (const { from, to, label } of analyses.flatMap((analysis) => arcsIn(analysis, start, stop))) {
      const room = measure(label) * LABEL_SCALE, first = Math.min(from, to), last = Math.max(from, to);
      if (from < 0) {
        widths[to] = Math.max(widths[to], room + 1);
      } else {
        const apart = sum(widths.slice(first, last)) + (widths[last] - widths[first]) / 2;
        const lack = Math.max(room + LABEL_MARGINS - apart - GAP * (last - first), 0);
        widths[first] += lack;
        widths[last] += lack;
      }
    }
    return widths;
  }

  function figure(analysis, start, stop) {
    const widths = widthsOf(start, stop), extents = extentsOf(widths, rightToLeft);
    const { links, foot } = linksOver(arcsIn(analysis, start, stop), extents, rightToLeft);
    const y = foot + WORD_ASCENT, rows = [positions, ...analysis.notes];
    const placed = range(start, stop).map((place) => ({
      text: analysis.words[place], first: place, last: place, x: middle(extents[place - start]), y,
      rightToLeft: runsRightToLeft(analysis.words[place], rightToLeft),
    }));
    const notes = placed.flatMap(({ first, x }) => rows.map((row, line) => ({
      text: row[first], first, x, y: y + (line + 1) * NOTE_HEIGHT,
      aspect: row === analysis.categories ? "category" : row === analysis.tags ? "tag" : "",
    }))).filter(({ text }) => text);
    const height = y + rows.length * NOTE_HEIGHT + WORD_DESCENT;
    return { width: jointWidth(widths), height, words: placed, lines: [], links, notes };
  }

  const fits = (start, stop) => jointWidth(widthsOf(start, stop)) <= width, lines = [];
  for (let start = 0, stop; start < words.length; start = stop) {
    stop = start || !fits(0, words.length) ? start + 1 : words.length;
    while (stop < words.length && fits(start, stop + 1)) stop++;
    lines.push(analyses.map((analysis) => figure(analysis, start, stop)));
  }
  return lines;
}

/** The figure under a caption, which is wrapped so that a long id does not set the width. */
function captioned(figure, text, measure, width) {
  const room = Math.max(figure.width, Math.min(width, NARROWEST_CAPTION)), caption = [];
  for (const piece of text.match(/[^-_./ ]{1,12}[-_./ ]?|./gu) ?? []) {
    const fits = caption.length && measure(caption.at(-1) + piece) <= room;
    caption.push(fits ? caption.pop() + piece : piece);
  }
  const widest = Math.max(figure.width, ...caption.map(measure));
  const captionHeight = caption.length && caption.length * CAPTION_LINE + CAPTION_GAP;
  return { ...figure, width: widest, caption, captionHeight, scale: Math.min(1, width / widest) };
}
