// Lays out the report. This script runs last, and calls the others.

const MAX_PARTS = 8;
/** Up to this many compared results each get their own charts of what happened during a run. More share a list. */
const MAX_SIDES = 4;

/** Creates the charts and tables for the points that are shown. @param {View} view */
function viewCards(view) {
  const parts = distinct(view.points.flatMap(point => [...partsOf(observed(point)).keys()])).slice(0, MAX_PARTS);
  const measures = [CAPACITY, latencyMeasure('mean'), ...parts.map(part => latencyMeasure('mean', part)), latencyMeasure('p99'), COST];
  const shares = view.points.map(point => observed(point).synchronised_share);
  const sweep = [...measures, ...(view.axis.numeric && distinct(shares.filter(Boolean)).length > 1 ? [SYNCHRONY] : [])].map(measure => sweepFigure(view, measure));
  const percentiles = percentileFigure(view.points, view.nameOf, view.subtitle, view);
  const results = distinct(view.points.map(point => point.result));
  const sides = results.length > MAX_SIDES ? [view.points] : results.map(result => view.points.filter(point => point.result === result));
  const runCharts = [overTimeFigure, timelineFigure].flatMap(figureOf => sides.map(side => figureOf(view, side)));
  // A single point has no trade-off, and what happened during its run says more than its one dot in each other chart.
  const charts = view.points.length === 1
    ? [percentiles, ...runCharts, ...sweep]
    : [...(view.axis.numeric ? [...sweep, percentiles] : [percentiles, ...sweep]), tradeoffFigure(view), ...runCharts];
  return [
    ...charts,
    resultsTable(view),
    stepsTable(view),
    theoryCard(view),
  ];
}

/**
 * Creates the cards of a study, under lists that choose the axis to draw along and the values of the others.
 *
 * @param {Json[]} results
 */
function studyCards(results) {
  const study = studyOf(results);
  let choice = initialChoice(study.axes);
  const body = element('div', {});
  const heldLists = element('div', {className: 'controls'});
  // Only the charts are built again, so that the list which the reader is using keeps the keyboard's focus.
  const fillBody = () => {
    body.replaceChildren(element('div', {}, viewCards(viewOf(study, choice))));
    if (body.isConnected) {
      paintAll();
    }
  };
  const fillHeldLists = () => heldLists.replaceChildren(...study.axes.filter(axis => axis !== choice.along).map(axis =>
    selector(axis.title, ['all', ...axis.labels], axis.labels.findIndex(label => label === choice.fixed.get(axis)) + 1, index => {
      index ? choice.fixed.set(axis, axis.labels[index - 1]) : choice.fixed.delete(axis);
      fillBody();
    })));
  const alongList = selector('Along', study.axes.map(axis => axis.title), study.axes.indexOf(choice.along), index => {
    choice = {along: study.axes[index], fixed: fixExcessAxes(study.axes.filter((_, at) => at !== index))};
    fillHeldLists();
    fillBody();
  });
  fillHeldLists();
  fillBody();
  return [
    ...checkAndWarningCards(study.points, point => study.axes.map(axis => axis.labelOf(point)).join(', ')),
    study.axes.length > 1 && element('div', {className: 'card controls'}, alongList, heldLists),
    body,
    ...results.map(result => result.scenario && sourceCard(`Scenario of ${result.name}`, JSON.stringify(result.scenario, null, 2))),
  ];
}

/**
 * Fills the page with the results.
 *
 * @param {Json[]} results @param {{warnings: string[], comparison?: {table: string[][], caption: string}}} overview
 */
function show(results, {warnings, comparison}) {
  const [plans, runs] = [true, false].map(isPlan => results.filter(result => ('candidates' in result) === isPlan));
  const names = distinct(results.flatMap(result => result.scenario?.name ?? []));
  const made = distinct(results.filter(result => result.version).map(result => `hedgerow ${result.command}, version ${result.version}`));
  document.title = names.length ? names.join('; ') : runs.length ? 'Hedgerow report' : 'Will replication help?';
  const header = element('header', {}, element('div', {}, element('h1', {}, document.title), element('p', {className: 'faint'}, made.join('; '))), themeButton());
  const isEmpty = (/** @type {Json} */ result) => !result.points.length;
  document.querySelector('main')?.replaceChildren(element('div', {},
    header,
    listCard('Read this first', 'bad', warnings, Infinity),
    plansCards(plans),
    comparison && cellsCard('Comparison', comparison.table, comparison.caption),
    !runs.every(isEmpty) && studyCards(runs.filter(result => !isEmpty(result)))));
  paintAll();
}

const embeddedJson = (/** @type {string} */ id) => JSON.parse(String(document.getElementById(id)?.textContent));
show(embeddedJson('results'), embeddedJson('overview'));
