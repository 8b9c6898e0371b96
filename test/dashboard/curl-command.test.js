import { readdirSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { gzipSync } from 'node:zlib'
import fc from 'fast-check'
import t from 'tap'
import { needs, run } from '../support/binary.js'
import { launchBrowser, press, rowsOf } from '../support/browser.js'
import { multipart } from '../support/http.js'
import { makeProject } from '../support/project.js'
import { servePairs } from '../support/serve.js'
import '../support/typescript.js'

const { curlCommand } = await import('../../src/dashboard/text/curl-command.ts')

const ANYTHING = 'request: { path: /* }\nresponse: { body: ok }'
const SHELL_TEXT = `it's "$(touch ran)" \`touch ran\`; $HOME !! \\' \\\\ %s \\`

const CASES = {
  'a plain GET': ['/a?b=1&c=2'],
  HEAD: ['/a', { method: 'HEAD' }],
  'a POST without a body': ['/a', { method: 'POST' }],
  'a GET with a body': ['/a', { method: 'GET', body: 'x' }],
  'shell syntax': ["/a'$(pwd)`pwd`;b", { method: 'PUT', headers: { "x-'$a": SHELL_TEXT }, body: `${SHELL_TEXT}\n\n` }],
  "curl's own syntax": ['/a/../b?c[1-2]={d,e}', { headers: { 'x-empty': '' }, body: '@script.sh' }],
  'text beyond ASCII': ['/%C3%A9', { headers: { 'x-name': 'Zo\xeb \t%' }, body: Buffer.from('Zoë 🎉') }],
  'control codes': ['/a', { body: `-\x1b[201~\r\n\t\0${SHELL_TEXT}` }],
  'every byte': ['/a', { body: Buffer.from(Array.from({ length: 256 }, (_, byte) => byte)) }],
  'another charset': ['/a', { headers: { 'content-type': 'text/plain; charset=latin1' }, body: Buffer.from('é') }],
  'a form with a file': ['/a', multipart({ note: 'hi', file: { filename: 'a.png', content: Buffer.from([137, 0]) } })],
  'a compressed body': ['/a', { headers: { 'content-encoding': 'gzip' }, body: gzipSync('{"price":10.50}') }],
  'a body longer than an argument may be': ['/a', { body: 'x'.repeat(300_000) }],
  'another host header': ['/a', { headers: { host: 'shop.example' } }],
}

/** A request, less what belongs to its connection. */
function essence({ headers, ...request }) {
  const { connection, 'content-length': length, 'content-encoding': encoding, ...rest } = headers
  return { ...request, headers: rest }
}

/** Runs the command, and checks that the mock got the same request again and that nothing else ran. */
async function replays(t, mock, shell, command, name) {
  const cwd = makeProject(t)
  writeFileSync(join(cwd, 'script.sh'), command)
  const [before] = (await mock.history()).slice(-1)
  const { code } = await run(shell, ['script.sh'], { cwd, env: { no_proxy: '*' } })
  const again = (await mock.history()).filter(({ seq }) => seq > before.seq)
  t.strictSame(
    { code, files: readdirSync(cwd), requests: again.map(({ request }) => essence(request)) },
    { code: 0, files: ['script.sh'], requests: [essence(before.request)] },
    `${name}, in ${shell}`,
  )
}

t.test('the curl command sends the same request again', needs('curl'), async (t) => {
  const mock = await servePairs(t, ANYTHING)
  const random = fc.sample(fc.string({ unit: fc.constantFrom(...'\'"\\$`!%-@ \n\ta1é') }), { seed: 7, numRuns: 25 })
  const cases = [...Object.entries(CASES), ...random.map((body) => [JSON.stringify(body), ['/a', { body }]])]
  for (const [name, request] of cases) {
    await mock.reset()
    await mock.send(...request)
    const command = curlCommand((await mock.history())[0].request, mock.url)
    t.notMatch(command, /[^\P{C}\n]/u, 'a terminal has nothing to obey')
    for (const shell of ['sh', 'bash']) await replays(t, mock, shell, command, name)
  }
})

t.test('"Copy as curl" copies it, for the sandbox in view', { ...needs('curl'), ...needs('chromium') }, async (t) => {
  const openPage = await launchBrowser(t)
  const mock = await servePairs(t, ANYTHING)
  const box = await mock.sandbox()
  const page = await openPage(t, `${box.url}/_control/`)
  const clipboard = await page.evaluateHandle(() => navigator.clipboard)
  for (const way of ['the clipboard API', 'the older way']) {
    await fetch(`${box.url}/${encodeURIComponent(way)}`, { method: 'PATCH', body: SHELL_TEXT })
    await rowsOf(page).getByText(encodeURIComponent(way)).first().click()
    await press(page, 'Copy as curl')
    await page.getByText('Copied').waitFor()
    await replays(t, box, 'bash', await clipboard.evaluate((own) => own.readText()), way)
    await page.evaluate(() => Object.defineProperty(navigator, 'clipboard', { value: undefined }))
  }
})
