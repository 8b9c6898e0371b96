import t from 'tap'
import { servePairs } from '../support/serve.js'
import '../support/typescript.js'

const { compileCondition } = await import('../../src/language/condition/compile-condition.js')

t.test('a transition reads an earlier one, and a condition compares with a template', async (t) => {
  const mock = await servePairs(
    t,
    `
- request: { path: /login }
  response:
    transitions: { token: "{{uuid}}", tokens: "{{list state.tokens assigned.token}}" }
    json: { token: "{{state.token}}", tokens: "{{state.tokens}}" }
- request: { path: /me }
  responses:
    default: { status: 401 }
    known: { condition: 'request.headers.authorization == render("Bearer {{state.token}}")', status: 200 }
    large: { condition: 'render("{{multiply request.json.count 2}}") > 10', status: 413 }
`,
  )
  const [first, second] = [(await mock.send('/login')).json, (await mock.send('/login')).json]
  t.strictSame(second.tokens, [first.token, second.token])
  const status = async (options) => (await mock.send('/me', options)).status
  t.equal(await status({ headers: { authorization: `Bearer ${second.token}` } }), 200)
  t.equal(await status({ headers: { authorization: `Bearer ${first.token}` } }), 401)
  t.equal(await status({ method: 'POST', json: { count: 6 } }), 413)
  t.equal(await status({ method: 'POST', json: { count: 'many' } }), 401, 'a template that fails is nil')
  t.throws(() => compileCondition('render("{{uper 1}}")'), /uper/)
  t.throws(() => compileCondition('render(a)'), /a template in quotes/)
})
