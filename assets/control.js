// The Dash component `Control` of components/controls.py: one setting's label, inputs and messages.
(window.discsyn ??= {}).Control = (() => {
  const h = React.createElement;
  const { MultiSelect, NativeSelect, Radio, Select, Slider, Switch, Textarea, TextInput } = MantineCore;
  const round = (number, digits) => Number(number.toPrecision(digits));

  function label({ name, label, symbol, unit }, value) {
    const [base, index] = (symbol ?? "").split("_");
    const hertz = name === "isi" ? ` · ${round(1000 / value, 3)} Hz` : "";
    return h(
      "label",
      { htmlFor: `input-${name}` },
      label,
      base && h("span", { className: "symbol" }, ` ${base}`, index && h("sub", null, index)),
      unit && h("span", { className: "unit" }, ` (${unit})${hertz}`),
    );
  }

  function box({ name, kind, low, absent, drafted }, { value, draft, error, locked }, shared) {
    const { type, commit } = discsyn.controls;
    const text = typeof value === "number" ? `${round(value, 6)}` : [value].flat().join(", ");
    const multiline = ["pre", "post", "second", "written"].includes(name);
    return h(multiline ? Textarea : TextInput, {
      ...shared,
      value: draft ?? text,
      error: Boolean(error),
      disabled: locked,
      autoComplete: "off",
      inputMode: low >= 0 ? "decimal" : undefined, // a phone's number pad has no minus
      placeholder: absent ?? { zoom: "whole run", pre: "none", post: "none", second: "none" }[name],
      onChange: (event) => (drafted ? discsyn.controls.draft : type)(name, event.target.value, kind === "text"),
      onBlur: () => commit(name),
      onKeyDown: (event) => event.key === "Enter" && name !== "written" && commit(name),
    });
  }

  // A box keeps text that is too long, and says so.
  function limit({ name, longest }, { value, draft }) {
    const { length } = [...(draft ?? value ?? "")];
    if (name !== "written" && length < 0.8 * longest) return null;
    const words = `${length.toLocaleString("en")} of ${longest.toLocaleString("en")} characters`;
    if (length <= longest) return h("small", null, words);
    return h("small", { className: "error" }, `${words}. Shorten it, or it will not count.`);
  }

  function slider({ name, label, symbol, unit, whole, span: usual }, { value, position, end }) {
    const span = { ...usual, high: end ?? usual.high };
    const logarithmic = !span.step;
    const toPosition = (number) => (logarithmic ? Math.log10(number) : number);
    function toValue(at) {
      const number = logarithmic ? round(10 ** at, 3) : round(at, 10);
      return Math.min(whole ? Math.round(number) : number, span.high);
    }
    // Several positions can round to one value, so the thumb keeps its own while that fits.
    const inside = Math.min(Math.max(value ?? span.low, span.low), span.high);
    const scale = {
      min: toPosition(span.low),
      max: logarithmic ? Math.ceil(100 * toPosition(span.high)) / 100 : span.high,
      step: span.step || 0.01,
    };
    discsyn.controls.scales.set(name, { ...scale, toValue });
    return h(Slider, {
      id: `slider-${name}`,
      ...scale,
      value: position !== undefined && toValue(position) === value ? position : toPosition(inside),
      scale: toValue,
      label: null,
      size: "sm",
      thumbSize: 16,
      thumbLabel: `${label} ${symbol} ${unit}`.trim(),
      onChange: (at) => discsyn.controls.edit(name, toValue(at), { position: at }),
    });
  }

  function exactMatchFirst({ options, search, limit }) {
    const typed = search.trim().toLowerCase();
    const found = options.filter(({ label }) => label.toLowerCase().includes(typed));
    const isExact = ({ label }) => label.toLowerCase() === typed;
    return found.sort((a, b) => isExact(b) - isExact(a)).slice(0, limit);
  }

  function selector({ name, label, kind, options, listed, apart }, { value, choices }, shared) {
    const edit = (chosen) => chosen !== null && discsyn.controls.edit(name, chosen);
    const data = options
      ? (choices ?? Object.keys(options)).map((value) => ({ value, label: options[value] }))
      : (choices ?? []);
    if (listed) {
      const items = data.map((item) => h(Radio, { ...item, key: item.value, size: "xs" }));
      return h(Radio.Group, { id: shared.id, "aria-label": label, value, onChange: edit }, items);
    }
    if (kind === "choice" && data.length <= 10) {
      const isApart = (item) => apart?.of.includes(item.value);
      const group = apart ? [{ group: apart.heading, items: data.filter(isApart) }] : [];
      return h(NativeSelect, {
        ...shared,
        data: [...data.filter((item) => !isApart(item)), ...group],
        value,
        onChange: (event) => edit(event.target.value),
      });
    }
    const long = {
      ...shared,
      data,
      searchable: true,
      limit: 200,
      comboboxProps: { keepMounted: false },
    };
    if (kind === "subset") return h(MultiSelect, { ...long, value, onChange: edit });
    const placeholder = data.length > 1 ? "Choose one" : "The only one";
    return h(Select, {
      ...long,
      placeholder,
      value: value || null,
      allowDeselect: false,
      filter: exactMatchFirst,
      // Mantine's own highlight of the first match comes a moment late for a quick Enter.
      onKeyDown({ key, target }) {
        if (key !== "Enter" || !target.value || target.getAttribute("aria-activedescendant")) return;
        const options = data.map((item) => (item.label ? item : { value: item, label: item }));
        const [first] = exactMatchFirst({ options, search: target.value, limit: 1 });
        if (!first) return;
        edit(first.value);
        target.blur(); // which closes the list
      },
      onChange: edit,
    });
  }

  function inputs(setting, state) {
    const { name, kind } = setting;
    const described = { "aria-describedby": `hint-${name}` };
    const shared = {
      id: `input-${name}`,
      size: "xs",
      ...described,
      attributes: { input: described },
    };
    if (kind === "flag") {
      const onChange = (event) => discsyn.controls.edit(name, event.target.checked);
      return [h(Switch, { ...shared, label: setting.label, checked: state.value, onChange })];
    }
    const input = ["choice", "subset"].includes(kind) || name.endsWith("_train") ? selector : box;
    return [
      label(setting, state.value),
      input(setting, state, shared),
      setting.span && slider(setting, state),
      setting.drafted && limit(setting, state),
      setting.notes?.[state.value] && h("small", null, setting.notes[state.value]),
    ];
  }

  return function Control({ setting }) {
    const { name, kind, hint } = setting;
    const watch = React.useCallback((watcher) => discsyn.controls.watch(name, watcher), [name]);
    const state = React.useSyncExternalStore(watch, () => discsyn.controls.stateOf(name));
    if (!state.shown || setting.folded === state.promoted) return null;
    return h(
      "div",
      {
        id: `control-${name}`,
        className: `control ${setting.listed ? "listed" : kind}`,
        "data-changed": state.changed,
        "data-idle": Boolean(state.idle) || state.value === null,
      },
      ...inputs(setting, state),
      h("p", { id: `hint-${name}`, className: "hint" }, hint),
      state.error &&
        h("p", { id: `error-${name}`, className: "error", role: "alert" }, state.error),
    );
  };
})();
