// Figures as SVG, for the page and for a file. Users' text enters only as text nodes.
// The colours here are a file's; on the page, the style sheet replaces them.

const PIXELS = 7, MARGIN = 2, CORNER = 0.6;
const INK = "#1c2330", FAINT = "#5d6777", LOCAL = "#2660a8", LONG = "#b4480f";
const FONTS = "Helvetica, Arial, 'Noto Sans', 'Noto Sans Tamil', sans-serif";

const px = (length) => +(length * PIXELS).toFixed(2);
const path = (strings, ...lengths) => String.raw(strings, ...lengths.map(px));

function shape(tag, attributes, ...children) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.append(...children);
  return made;
}

const textAt = (x, y, size, text, attributes) =>
  shape("text", { x: px(x), y: px(y), "font-size": px(size), ...attributes }, text);

/** `adorn(kind, element, part)` may change each element, and returns those to draw. */
function drawLink(link, measure, adorn) {
  const { start, end, bottom, top, label, longRange } = link, colour = longRange ? LONG : LOCAL;
  const turn = Math.sign(end - start) * CORNER, x = (start + end) / 2, room = measure(label) * LABEL_SCALE;
  const shaft = start === end ? path`M${end} ${top + ARROWHEAD_GAP}`
    : path`M${start} ${bottom}V${top + CORNER}q0 ${-CORNER} ${turn} ${-CORNER}H${end - turn}q${turn} 0 ${turn} ${CORNER}`;
  const group = shape("g", { class: longRange ? "dependency long" : "dependency", fill: colour },
    shape("path", {
      class: "shaft", d: shaft + path`V${bottom}`, fill: "none", stroke: colour,
      ...longRange && { "stroke-dasharray": "4 2" },
    }),
    shape("path", { d: path`M${end} ${bottom}m0 1l-3-7h6z` }),
    shape("rect", {
      class: "paper", x: px(x - 0.25 - room / 2), y: px(top - 0.5), fill: "#fff",
      width: label ? px(0.5 + room) : 0, height: px(1),
    }),
    ...adorn("label", textAt(x, top + 0.5, 1.4, label, { class: "label" }), link));
  return adorn("link", group, link);
}

function drawFigure(figure, measure, adorn = (kind, made) => [made]) {
  const { caption, captionHeight, links, words, notes, lines } = figure;
  const aside = { fill: FAINT, "text-anchor": "start" };
  return [
    caption.map((line, place) =>
      textAt(0, (place + 1) * CAPTION_LINE - captionHeight, 1.7, line, { class: "caption", ...aside })),
    links.map((link) => drawLink(link, measure, adorn)),
    words.map((word) => adorn("word",
      textAt(word.x, word.y, 2, word.text, { class: "word", direction: word.rightToLeft ? "rtl" : "ltr" }), word)),
    notes.map((note) => adorn("note", textAt(note.x, note.y, 1.6, note.text, { class: "note", fill: FAINT }), note)),
    lines.map((line) => [
      shape("path", { class: "line", d: path`M${line.left} ${line.y}H${line.right}`, stroke: INK, "stroke-width": 0.8 }),
      adorn("category", textAt(line.x, line.baseline, 1.85, line.kind.category, { class: "category" }), line),
      line.rule ? adorn("rule", textAt(line.right + 0.2, line.y + 0.45, 1.5, line.rule, { class: "rule", ...aside }), line) : [],
    ]),
  ].flat(Infinity);
}

/** One image, with the figures one below another. */
function imageOf(figures, measure, margin, adorn) {
  let height = margin;
  const groups = figures.map((figure) => {
    const { scale, captionHeight } = figure, top = height + captionHeight * scale;
    height = top + figure.height * scale + margin;
    const transform = `translate(${px(margin)} ${px(top)}) scale(${scale})`;
    return shape("g", { transform }, ...drawFigure(figure, measure, adorn));
  });
  const width = most(figures.map((figure) => figure.width * figure.scale)) + 2 * margin;
  return shape("svg", {
    width: px(width), height: px(height), viewBox: path`0 0 ${width} ${height}`,
    "font-family": FONTS, "text-anchor": "middle", fill: INK, direction: "ltr",
  }, shape("rect", { class: "paper", width: "100%", height: "100%", fill: "#fff" }), ...groups);
}

const svgOf = (figures) => `${new XMLSerializer().serializeToString(imageOf(figures, printedWidth, MARGIN))}\n`;
