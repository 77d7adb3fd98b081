// Walks the policy's graph. Users' names only ever reach the page through textContent.
(() => {
  const data = JSON.parse(document.getElementById("policy").textContent);
  const arrays = {};
  for (const [name, [code, text]] of Object.entries(data.arrays)) {
    const raw = atob(text), bytes = new Uint8Array(raw.length);
    for (let k = 0; k < raw.length; k++) bytes[k] = raw.charCodeAt(k);
    arrays[name] = new (code === "d" ? Float64Array : Int32Array)(bytes.buffer);
  }
  const nodeStart = [0], edgeStart = [0];
  arrays.sizes.forEach((size, k) => {
    nodeStart.push(nodeStart[k] + arrays.widths[k]);
    edgeStart.push(edgeStart[k] + arrays.widths[k] * size);
  });

  function evaluate(number, taken) {
    const [kind, operands, first, second] = data.nodes[number];
    const parts = operands.map((operand) => evaluate(operand, taken));
    switch (kind) {
      case "Constant": return first;
      case "Member": case "Active": return second.includes(taken[first]);
      case "Not": return !parts[0];
      case "And": return parts.every(Boolean);
      case "Or": return parts.some(Boolean);
      case "Iff": return parts.filter((part) => !part).length % 2 === 0;
      case "Within": return BigInt(first) <= parts[0] && parts[0] <= BigInt(second);
      case "Distinct": return new Set(parts).size === parts.length;
      case "Lookup": return BigInt(second[taken[first]]);
      case "Indicator": return BigInt(parts[0]);
      case "Sum": return parts.reduce((sum, part, k) => sum + BigInt(second[k]) * part, BigInt(first));
      case "Product": return parts.reduce((product, part) => product * part);
      case "Absolute": return parts[0] < 0n ? -parts[0] : parts[0];
    }
  }

  const at = (name, state) => arrays[name] && arrays[name][nodeStart[state.taken.length] + state.node];
  const edge = (state) => edgeStart[state.taken.length] + state.node * arrays.sizes[state.taken.length];

  function after(state, index) {
    const next = { node: arrays.children[edge(state) + index], taken: [...state.taken, index], needed: state.needed };
    if (data.budgeted && data.steps[state.taken.length].kind === "chance") {
      next.needed += at("values", next) - at("values", state);
    }
    return next;
  }

  function chances(state, step) {
    if (arrays.chances) return [...arrays.chances.slice(edge(state), edge(state) + arrays.sizes[state.taken.length])];
    return step.rows.find(([guard]) => evaluate(guard, state.taken))[1];
  }

  function best(state, step) {
    if (arrays.choices) return at("choices", state) < step.values.length ? at("choices", state) : 0;
    const values = step.values.map((_, index) => at("values", after(state, index)));
    const enough = values.reduce((a, b) => Math.max(a, b)) * (1 - 1e-12);
    return values.findIndex((value) => value >= enough);
  }

  function settled(state) {
    while (state.taken.length < arrays.sizes.length) {
      const step = data.steps[state.taken.length];
      const active = step.active !== null ? evaluate(step.active, state.taken)
        : step.kind === "decision" || chances(state, step).slice(0, -1).some(Boolean);
      if (active && step.own) break;
      state = after(state, active ? best(state, step) : step.values.length);
    }
    return state;
  }

  function add(parent, tag, text, className) {
    const element = parent.appendChild(document.createElement(tag));
    if (text !== undefined) element.textContent = text;
    if (className) element.className = className;
    return element;
  }

  const figure = (value) => String(Number(value.toPrecision(value > 0.999999 && value < 1 ? 15 : 6)));
  const within = (state) => at("values", state) > 0
    && (data.bound === null || at("values", state) >= state.needed - 1e-12 * Math.abs(state.needed));
  const path = [{ label: "start", state: settled({ node: 0, taken: [], needed: 1 - data.bound }) }];

  function render() {
    const root = document.getElementById("explorer"), { state } = path[path.length - 1];
    root.replaceChildren();
    const trail = add(root, "nav");
    path.forEach(({ label }, k) => {
      add(trail, "button", label).onclick = () => { path.length = k + 1; render(); };
    });
    trail.scrollTop = trail.scrollHeight;
    const cost = arrays.costs ? `, expected cost to come ${figure(at("costs", state))}` : "";
    add(root, "p", `Success probability ${figure(at("values", state))}${cost}`, within(state) ? "good" : "bad");
    const step = data.steps[state.taken.length];
    if (!step) return add(root, "p", "The history is complete.");
    if (state.taken.length === arrays.sizes.length) return add(root, "p", "For later steps, use riskbound query.");
    const row = step.kind === "chance" && chances(state, step), chosen = row ? -1 : best(state, step);
    add(root, "h3", `${row ? "Observe" : "Decide"} ${step.name}`);
    const table = add(root, "table"), head = add(table, "tr");
    for (const title of ["value", row ? "probability" : "advice", "risk after it", ""]) add(head, "th", title);
    (row && step.active === null ? [...step.values, "(inactive)"] : step.values).forEach((value, index) => {
      if (row && !row[index]) return;
      const next = after(state, index), line = add(table, "tr"), risk = 1 - at("values", next);
      add(add(line, "td"), "button", value).onclick = () => {
        path.push({ label: `${step.name} = ${value}`, state: settled(next) });
        render();
        root.querySelector("td button")?.focus({ preventScroll: true });
      };
      const advice = [index === chosen && "best", !within(next) && "too risky"].filter(Boolean).join(", ");
      add(line, "td", row ? figure(row[index]) : advice);
      add(line, "td", figure(risk), within(next) ? "good" : "bad");
      add(add(line, "td", undefined, "track"), "div", undefined, "bar").style.width = `${100 * risk}%`;
    });
  }

  render();
})();
