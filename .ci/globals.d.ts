// What a module finds on `window`. None of these has types of its own.
declare var discsyn: Record<string, any>; // filled by the plain scripts in assets/
declare var dash_clientside: Record<string, any>;
declare var dash_ag_grid: Record<string, any>; // once sheet-grid.mjs has loaded it
declare var Plotly: Record<string, any>;
