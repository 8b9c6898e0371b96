/** Markdown tables: the targets, then one table for each unit in which contenders were compared. */
export function formatReport(results) {
  const verdicts = results.flatMap(({ row, verdicts }) =>
    verdicts.map(({ work = row.title, target = '', measured = '', result }) => [work, target, measured, result]),
  )
  const comparisons = results.flatMap(({ row, comparisons = [] }) =>
    comparisons.map((one) => ({ work: row.title, ...one })),
  )
  const units = [...new Set(comparisons.map(({ unit }) => unit))]
  return [
    table(['work', 'target', 'measured', 'result'], verdicts),
    ...units.map((unit) =>
      comparisonTable(
        unit,
        comparisons.filter((one) => one.unit === unit),
      ),
    ),
  ].join('\n\n')
}

function comparisonTable(unit, comparisons) {
  const names = [...new Set(comparisons.flatMap(({ figures }) => Object.keys(figures)))]
  const cell = (figure) => (figure === undefined ? '' : Math.round(figure).toLocaleString('en'))
  return table(
    [unit, ...names],
    comparisons.map(({ work, figures }) => [work, ...names.map((name) => cell(figures[name]))]),
  )
}

function table(header, lines) {
  return [header, header.map(() => '---'), ...lines].map((cells) => `| ${cells.join(' | ')} |`).join('\n')
}
