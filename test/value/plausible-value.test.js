import Ajv from 'ajv'
import addFormats from 'ajv-formats'
import t from 'tap'
import '../support/typescript.js'

const { plausibleValue } = await import('../../src/value/plausible/plausible-value.js')
const { seededRandom } = await import('../../src/value/random.js')

const valuesOf = (field) => Array.from({ length: 20 }, (_, seed) => plausibleValue(field, seededRandom(String(seed))))

t.test('one field has a fixed sample, a placeholder and varied values that a seed repeats', async (t) => {
  const field = { name: 'contactEmail', kind: 'text' }
  t.equal(plausibleValue(field), 'user1@example.com')
  t.equal(plausibleValue(field, 'placeholder'), 'contactEmail')
  const values = valuesOf(field)
  t.strictSame(valuesOf(field), values)
  t.equal(new Set(values).size, values.length)
  for (const value of values) t.match(value, /^\S+@example\.(com|net|org)$/)
})

t.test('varied values keep to a format, whatever the name suggests', async (t) => {
  const ajv = addFormats(new Ajv())
  for (const format of 'date-time date time duration email hostname uri uuid ipv4 ipv6 byte json-pointer'.split(' ')) {
    const values = valuesOf({ name: 'city', kind: 'text', format })
    const invalid = values.filter((value) => !ajv.validate({ type: 'string', format }, value))
    t.strictSame(invalid, [], format)
    t.ok(new Set(values).size > 10, `${format} varies`)
  }
})
