import { join } from 'node:path'
import t from 'tap'
import { importAndServe } from '../support/import-in-process.js'
import { inputFile } from '../support/imported.js'
import { makeProject } from '../support/project.js'

t.test("mountebank's lookup reads a CSV file as spreadsheets save it, or says why not", async (t) => {
  const lookup = {
    key: { from: 'path', using: { method: 'regex', selector: '\\d+' } },
    fromDataSource: { csv: { path: 'teas.csv', keyColumn: 'id' } },
    into: '$ROW',
  }
  const stubs = [{ responses: [{ is: { body: '$ROW[name]' }, _behaviors: { lookup } }] }]
  const withTable = (table) => importAndServe(t, inputFile(t, { protocol: 'http', stubs }, { 'teas.csv': table }))
  const csv = 'id,name\r\n7,Grüntee\r\n'
  for (const table of [`\ufeff${csv}`, Buffer.from(`\ufeff${csv}`, 'utf16le'), csv.replaceAll('\n', '')])
    t.equal(await (await withTable(table)).ask('/7'), '200 Grüntee')

  const legacy = await withTable(Buffer.from(csv, 'latin1'))
  t.equal(await legacy.ask('/7'), '200 Grüntee')
  const semicolons = await withTable(csv.replaceAll(',', ';'))
  t.match(semicolons.lost.join('\n'), /teas\.csv has no column "id", only "id;name"; check its "delimiter"/)
})

t.test('EJS imposters may have comments and trailing commas, and a mistake shows its line', async (t) => {
  const dir = makeProject(t, {
    'all.ejs': '// all of them\n{"imposters": [<% include one %>,]}',
    'one.ejs': '{"protocol": "http", /* any path */ "stubs": [{"responses": [{"is": {"body": "// kept"}}]}]}',
    'broken.ejs': '{"imposters": [\n  {"port": NaN}\n]}',
  })
  t.equal(await (await importAndServe(t, join(dir, 'all.ejs'))).ask('/'), '200 // kept')
  await t.rejects(importAndServe(t, join(dir, 'broken.ejs')), /invalid JSON: .*, in the line: \{"port": NaN\}$/)
})
