import fc from 'fast-check'
import t from 'tap'
import { fromSource } from '../support/source.js'

const {
  draftPairs,
  toYaml,
  compileCondition,
  PairIndex,
  byPrecedence,
  RequestPattern,
  MockRequest,
  yamlFormat,
  TextError,
  parseJson,
  stringifyJson,
} = await fromSource(
  'authoring/generate',
  'authoring/to-yaml',
  'language/condition/compile-condition',
  'language/match/pair-index',
  'language/match/precedence',
  'language/match/request-pattern',
  'request/mock-request',
  'source/yaml-format',
  'system/errors',
  'value/parse-json',
  'value/stringify-json',
)

const check = (property, numRuns, examples = []) => fc.assert(property, { seed: 20260101, numRuns, examples })

function requestOf({ method, url, headers = {}, body }) {
  return new MockRequest({
    method,
    url,
    rawHeaders: Object.entries(headers).flat(),
    httpVersion: '1.1',
    remoteAddress: '::1',
    content: body && Buffer.from(body),
  })
}

// A small alphabet, so that patterns and requests meet often.
const pick = fc.constantFrom
const key = pick('a', 'b', 'constructor')
const scalar = pick('x', 'X', '1', 1, 2, true, 'true', null, '')
const mapOf = (value) => fc.dictionary(key, value, { maxKeys: 2, noNullPrototype: true })
const { data, matcher } = fc.letrec((tie) => ({
  data: fc.oneof({ maxDepth: 2 }, scalar, scalar, fc.array(tie('data'), { maxLength: 2 }), mapOf(tie('data'))),
  matcher: fc.oneof(
    { maxDepth: 2 },
    { arbitrary: scalar, weight: 8 },
    pick({ $regex: '^x' }, { $present: true }, { $present: false }, { $gt: 1 }, { $lte: 1 }, { $length: 1 }),
    fc.record({ $not: tie('matcher') }),
    fc.record({ $contains: tie('matcher') }),
    fc.record({ $oneOf: fc.array(tie('matcher'), { maxLength: 2 }) }),
    fc.record({ $exact: tie('data') }),
    fc.array(tie('matcher'), { maxLength: 2 }),
    mapOf(tie('matcher')),
  ),
}))
const pathOf = (...segments) =>
  fc.array(pick(...segments), { minLength: 1, maxLength: 2 }).map((parts) => `/${parts.join('/')}`)
const pattern = fc
  .record(
    {
      method: pick('GET', 'post', ['GET', 'POST'], 'HEAD'),
      path: fc.oneof(
        pathOf('a', 'a', 'b', ':id', '{n}.json', ''),
        pathOf('a', ':id').map((path) => `${path}/*`),
        pick('/*', '/a*', { $regex: '^/a/b' }, { $regex: '^/a/?$|b' }, { $regex: '^/b/?a' }),
      ),
      query: mapOf(matcher),
      json: mapOf(matcher),
      parameters: mapOf(matcher),
      headers: mapOf(matcher),
    },
    { requiredKeys: [], noNullPrototype: true },
  )
  .chain((all) =>
    fc
      .subarray(['query', 'json', 'parameters', 'headers'], { minLength: 2 })
      .map((dropped) => Object.fromEntries(Object.entries(all).filter(([name]) => !dropped.includes(name)))),
  )
const request = fc
  .record({
    method: pick('GET', 'POST', 'HEAD'),
    path: pathOf('a', 'a', 'b', 'ba', 'x.json', '%61', ''),
    query: fc.array(fc.tuple(pick('a', 'b', 'a[b]', 'a[]'), scalar), { maxLength: 3 }),
    body: fc.oneof(mapOf(data).map(JSON.stringify), pick('{"a":1.0}', '{"a":', undefined)),
    a: pick('x', '1', 'x, 1'),
  })
  .map(({ method, path, query, body, a }) =>
    requestOf({
      method,
      url: `${path}?${query.map((field) => field.join('=')).join('&')}`,
      body,
      headers: { 'content-type': 'application/json', a },
    }),
  )

const compile = (written) => new RequestPattern(written, [], ({ severity, message }) => severity || t.fail(message))

t.test('the index picks the same winner as a plain scan', async (t) => {
  let matched = 0
  const ranked = fc.record({ written: pattern, priority: pick(0, 0, 1), runtime: fc.boolean() })
  const onOnePath = fc.record({
    written: fc.record({ path: pick('/a'), json: mapOf(scalar), query: mapOf(scalar) }),
    priority: pick(2),
    runtime: pick(false),
  })
  const pairs = fc.array(fc.oneof(ranked, onOnePath), { minLength: 20, maxLength: 60 })
  check(
    fc.property(pairs, fc.array(request, { minLength: 20, maxLength: 20 }), (written, requests) => {
      const all = written.map((pair, position) => ({ ...pair, position, file: 'f', pattern: compile(pair.written) }))
      // An index is also made from the one before it, which must stay as it was.
      const gone = all.slice(0, 10).map((pair) => ({ ...pair, position: -1 }))
      const before = new PairIndex([...gone, ...all.slice(5)])
      const index = new PairIndex(all.slice(0, 5), before, new Set(gone))
      for (const asked of requests) {
        const matching = (list) =>
          list
            .filter((pair) => pair.pattern.match(asked))
            .map(({ position }) => position)
            .join()
        const scanned = matching(all.toSorted(byPrecedence))
        if (matching(index.candidates(asked)) !== scanned) return false
        if (matching(before.candidates(asked)) !== matching([...gone, ...all.slice(5)].sort(byPrecedence))) return false
        if (scanned) matched++
      }
      return true
    }),
    150,
  )
  t.ok(matched > 1000, `${matched} requests had a winner`)
})

t.test('an explanation is empty exactly when the pattern matches', async (t) => {
  const outcomes = { true: 0, false: 0 }
  check(
    fc.property(pattern, request, (written, asked) => {
      const compiled = compile(written)
      const matches = compiled.match(asked) !== undefined
      outcomes[matches]++
      return matches === (compiled.explain(asked).length === 0)
    }),
    5000,
  )
  t.ok(outcomes.true > 100 && outcomes.false > 100, JSON.stringify(outcomes))
})

const awkward = fc.oneof(
  fc.string({ unit: 'grapheme', maxLength: 6 }),
  fc.string({ unit: pick(...' \t\n\r:#-"\'\\{}[]*&!|>%?,\u0085\u2028\ufeff\0a1'), maxLength: 6 }),
  pick('{{uuid}}', '$regex', '__proto__', '<<', '01', '1.10', 'null', 'NO', '---', 'a[b]', ':id', '*', '42'),
)
const { document } = fc.letrec((tie) => ({
  document: fc.oneof(
    { maxDepth: 3 },
    awkward.map(JSON.stringify),
    pick('10.50', '9007199254740993', '-0', '1e3', '7', 'true', 'null'),
    fc.array(tie('document'), { maxLength: 3 }).map((items) => `[${items}]`),
    fc
      .uniqueArray(fc.tuple(awkward, tie('document')), { maxLength: 3, selector: ([name]) => name })
      .map((fields) => `{${fields.map(([name, value]) => `${JSON.stringify(name)}:${value}`)}}`),
  ),
}))

t.test('JSON and YAML give back exactly what went in', async (t) => {
  t.doesNotThrow(() =>
    check(
      fc.property(document, (text) => stringifyJson(yamlFormat.parse(toYaml(parseJson(text), text))[0]) === text),
      1500,
    ),
  )
})

t.test('a generated pair matches its requests', async (t) => {
  const segment = fc.oneof(awkward.map(encodeURIComponent), pick(':a', '{a}', 'a*', '%', '%zz', '7', 'a:b', '..', ''))
  const anyRequest = fc
    .record({
      method: pick('GET', 'POST', 'M-SEARCH'),
      segments: fc.array(segment, { minLength: 1, maxLength: 3 }),
      query: fc.array(fc.tuple(awkward, awkward), { maxLength: 3 }),
      type: pick('application/json', 'application/x-www-form-urlencoded'),
      body: document,
    })
    .map(({ method, segments, query, type, body }) =>
      requestOf({
        method,
        url: `/${segments.join('/')}?${new URLSearchParams(query)}`,
        headers: { 'content-type': type },
        body,
      }),
    )
  t.doesNotThrow(() =>
    check(
      fc.property(fc.array(anyRequest, { minLength: 1, maxLength: 4 }), (requests) => {
        const patterns = draftPairs(requests).map(
          ({ yaml }) =>
            new RequestPattern(
              yamlFormat.parse(yaml)[0].request,
              [],
              ({ severity, message }) => severity || t.fail(message),
            ),
        )
        return requests.every((asked) => patterns.some((compiled) => compiled.match(asked)))
      }),
      600,
    ),
  )
})

t.test('any text is a condition, or an error with its place', async (t) => {
  const token = pick(
    ...'a state.a request.query.x request.nope pair.calls random() ( ) [ ] , == != < >= =~ && || ! not and or :x "s" \' / /x/ /(/ 1 1.50 - nil .nil? .include? . ? = {{ é'.split(
      ' ',
    ),
  )
  const text = fc.oneof(
    fc.string({ unit: 'binary' }),
    fc.array(token, { maxLength: 5 }).map((tokens) => tokens.join(' ')),
    fc.array(token).map((tokens) => tokens.join('')),
  )
  const tooDeep = ['('.repeat(9000), '!'.repeat(9000), `${'a||'.repeat(3000)}a`]
  const context = {
    request: requestOf({ method: 'GET', url: '/?x=1' }),
    state: new Map([['a', 1]]),
    keyPrefix: '',
    calls: 1,
    random: () => 0.5,
  }
  let parsed = 0
  check(
    fc.property(text, (source) => {
      try {
        const result = compileCondition(source).holds(context)
        parsed++
        return typeof result === 'boolean'
      } catch (error) {
        return error instanceof TextError && error.offset >= 0 && error.offset <= source.length
      }
    }),
    3000,
    tooDeep.map((source) => [source]),
  )
  t.ok(parsed > 100, `${parsed} texts were conditions`)
})
