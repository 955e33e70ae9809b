/** The viewer's own rules. It takes its text colour and background from the page. */
export const STYLE = `
:host { display: flex; flex-direction: column; height: 100%; min-height: 320px; font: 13px system-ui, sans-serif; }
[hidden] { display: none !important; }
.stage { position: relative; flex: 1; overflow: hidden; user-select: none; -webkit-user-select: none; }
canvas { position: absolute; inset: 0; width: 100%; height: 100%; }
.overlay { touch-action: none; cursor: crosshair; outline-offset: -2px; }
.name, .readout, .handle { position: absolute; left: 0; top: 0; white-space: nowrap; }
.name, .readout { padding: 1px 6px; border-radius: 4px; background: #14181fdd; color: #fff; pointer-events: none; }
.name { transform: translate(-50%, -50%); font-size: 12px; max-width: 14em; overflow: hidden; text-overflow: ellipsis; }
.name.behind { opacity: 0.4; }
.readout { margin: 6px; font-variant-numeric: tabular-nums; }
.readout:empty { padding: 0; }
.handle { width: 24px; height: 24px; margin: -12px; padding: 0; border: 0; border-radius: 50%; cursor: grab; touch-action: none;
  background: radial-gradient(circle, #f2672a 4.5px, #fff 5px, #fff 6px, transparent 7px); }
.toolbar { display: flex; flex-wrap: wrap; align-items: center; gap: 4px 14px; padding: 6px 12px; border-top: 1px solid #8884; }
label { display: flex; align-items: center; gap: 5px; min-height: 26px; }
input { margin: 0; accent-color: #21918c; }
input[type="range"] { width: 90px; }
select, .toolbar button { font: inherit; min-height: 26px; max-width: 12em; padding: 0 6px; border: 1px solid #8887; border-radius: 5px; }
select { background: Canvas; color: CanvasText; }
.toolbar button { margin-left: auto; background: none; color: inherit; cursor: pointer; }
.series { flex-basis: 100%; font-variant-numeric: tabular-nums; }
.series input { flex: 1; }
.series span { width: 16em; text-align: right; }
`;
