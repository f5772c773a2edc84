// The page of errors. A sentence's first analysis is gold, and the others are the systems'.

/** A mistake as `evaluate/contrast.py` describes it. `side` is the system's analysis. */
function mistakeOf([side, aspect, ...rest]) {
  const [gold, system] = rest.slice(0, 2).map((reading) =>
    reading && { word: reading[0] - 1, value: reading[1], head: reading[2] === null ? UNKNOWN : reading[2] - 1 });
  const values = [gold?.value, system?.value].filter(Boolean);
  const confusion = new Set(values).size === 2 ? values.join(" → ") : "";
  const labels = aspect === "label" ? [...new Set(values)] : [];
  return { side, aspect, gold, system, sameHead: rest[2], confusion, labels };
}

/** What is scored of a derivation: its dependencies and its words' categories. */
function graphOf(analysis) {
  if (analysis.hasGraph) return analysis;
  const categories = analysis.steps.filter((kind) => !kind.children).map((kind) => kind.category);
  return { ...analysis, arcs: analysis.arrows, categories, notes: [categories] };
}

class ErrorQuery extends Query {
  constructor({ label, confusion, ...fields }) {
    super(fields);
    this.selects = (label || confusion) && ((mistake) =>
      (!label || mistake.labels.includes(label)) && (!confusion || mistake.confusion === confusion));
  }

  /** The mistakes that were asked for. With `same`, they must be the word's own. */
  selected({ mistakes, analyses }) {
    const isOn = (reading, side) => reading && wordSpans(this.word, analyses[side])
      .some(({ first, last }) => first <= reading.word && reading.word <= last);
    return mistakes.filter((each) => this.selects && this.selects(each)
      && (!this.same || isOn(each.gold, 0) || isOn(each.system, each.side)));
  }

  matches(sentence) {
    return super.matches(sentence) && (!this.selects || this.selected(sentence).length > 0);
  }
}

class ErrorArticle extends Article {
  constructor(sentence, view) {
    super(sentence, view);
    const { mistakes, analyses } = sentence;
    this.names = analyses.length > 2 ? ["Gold", "First", "Second"] : ["Gold", "System"];
    this.selected = view.query.selected(sentence);
    const counts = range(1, analyses.length).map((side) => {
      const count = mistakes.filter((each) => each.side === side && each.aspect === view.counted).length;
      const text = `${count ? number(count) : "no"} error${count === 1 ? "" : "s"}`;
      const whose = analyses.length > 2 ? `${this.names[side]}: ` : "";
      return whose + text + (analyses[side].words.length ? "" : " (no analysis)");
    });
    this.bar.querySelector("span").replaceChildren(element("b", { className: "errors" }, counts.join(", ")));
    if (!mistakes.length) return;
    const listed = view.query.selects ? this.selected : mistakes;
    this.element.append(element("details", { open: listed !== mistakes },
      element("summary", { className: "faint" }, "List the differences"), this.table(listed)));
  }

  table(mistakes) {
    const { analyses } = this.sentence, hasTwo = analyses.length > 2;
    const word = (place, side) =>
      [element("bdi", {}, analyses[side].words[place]), element("sub", { className: "position" }, place + 1)];
    const headOf = ({ head }, side) =>
      head === ROOT ? [" (the root)"] : head === UNKNOWN ? [" with no head here"] : [" of ", ...word(head, side)];
    const said = (reading, side, aspect) => !reading ? ["—"]
      : [element("b", {}, reading.value || "dependent"), ...aspect === "label" ? headOf(reading, side) : []];
    const fault = ({ aspect, gold, system, sameHead, confusion }) => aspect !== "label" ? aspect
      : !system ? "missing" : !gold ? "spurious" : sameHead ? "label" : confusion ? "head and label" : "head";
    const row = (tag, cells) => element("tr", {}, ...cells.map((cell) => element(tag, {}, ...[cell].flat())));
    return element("table", {},
      row("th", ["Word", "Difference", "Gold", "System", ...hasTwo ? ["Which"] : []]),
      ...mistakes.map((each) => row("td", [
        each.gold ? word(each.gold.word, 0) : word(each.system.word, each.side), fault(each),
        said(each.gold, 0, each.aspect), said(each.system, each.side, each.aspect),
        ...hasTwo ? [this.names[each.side]] : [],
      ])));
  }

  /** Graphs with as many words share their columns, and alternate line by line. */
  figures(measure, widthFor) {
    const { analyses } = this.sentence, graphs = analyses.map(graphOf);
    const named = (figure, side) =>
      ({ ...figure, side, analysis: analyses[side], label: `${this.names[side]} ${figure.label ?? ""}`.trim() });
    const linesOf = (some) => graphFigures(some, measure, widthFor(SMALLEST_GRAPH));
    const apart = (figuresOf) => analyses.flatMap((_, side) => figuresOf(side).map((figure) => named(figure, side)));
    return [
      ...graphs.every((each) => each.words.length === graphs[0].words.length)
        ? linesOf(graphs).flatMap((line) => line.map(named)) : apart((side) => linesOf([graphs[side]]).flat()),
      ...this.view.form.proofs.checked ? apart((side) => proofFigures(analyses[side], measure, widthFor(SMALLEST_PROOF))) : [],
    ];
  }

  /** The mistakes in a part of one side's picture. */
  mistakesAt(side, aspect, word, head = UNKNOWN) {
    return this.sentence.mistakes.filter((each) => {
      const reading = side ? each.side === side && each.system : each.gold;
      return each.aspect === aspect && reading && reading.word === word && reading.head === head;
    });
  }

  mistakesOf(side, link) {
    return (link.outside ?? [link]).flatMap(({ source, target }) => this.mistakesAt(side, "label", target, source));
  }

  /** A file has no style sheet, so a tree's wrong arcs are dashed there. */
  savedFigures(fitted) {
    return super.savedFigures(fitted).map((figure) => figure.lines.length ? figure : {
      ...figure, links: figure.links.map((link) => ({ ...link, longRange: this.mistakesOf(figure.side, link).length > 0 })),
    });
  }

  mistakesIn(side, kind, part) {
    if (kind === "link" || kind === "label") return this.mistakesOf(side, part);
    if (kind === "category" && !part.kind.children) return this.mistakesAt(side, "category", part.first);
    return kind === "note" && part.aspect ? this.mistakesAt(side, part.aspect, part.first) : [];
  }

  adorner(figure) {
    const adorn = super.adorner(figure);
    return (kind, made, part) => {
      const found = this.mistakesIn(figure.side, kind, part);
      if (found.length && kind !== "label") made.classList.add(figure.side ? "wrong" : "missed");
      const drawn = adorn(kind, made, part);
      return kind !== "link" && found.some((each) => this.selected.includes(each)) ? [markFor(made), ...drawn] : drawn;
    };
  }
}

class ErrorViewer extends Viewer {
  /** `counted` is the aspect whose mistakes are a sentence's errors. */
  constructor(counted) {
    super();
    this.counted = counted;
    for (const sentence of this.sentences) sentence.mistakes = sentence.mistakes.map(mistakeOf);
    this.mistakes = this.sentences.flatMap((sentence) => sentence.mistakes);
  }

  fillLists() {
    super.fillLists();
    this.offer("confusion", tally(this.mistakes.map((each) => each.confusion)));
    this.form.proofs.parentElement.hidden = !this.hasDerivations;
    for (const link of byId("scores").querySelectorAll("a")) link.onclick = () => void (byId("scores").open = false);
    this.hasDerivations = false;  // a side that has none is no fault here
  }

  labelCounts() { return tally(this.mistakes.flatMap((each) => each.labels)); }
  queryOf(fields) { return new ErrorQuery(fields); }
  articleOf(sentence) { return new ErrorArticle(sentence, this); }

  searchFor({ label, ...fields }, sentence) {
    super.searchFor({ ...fields, label: label && mainType(label) }, sentence);
  }
}
