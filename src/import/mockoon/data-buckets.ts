import type { Context } from '../../language/context.js'
import { looksLikeTemplate, Template } from '../../language/template/template.js'
import { messageOf } from '../../system/errors.js'
import { jsonIn } from '../../value/parse-json.js'
import { asList, child, setKey, type Value, type ValueMap } from '../../value/value.js'
import { isCollection } from '../conversion/collection.js'
import type { Section } from '../conversion/section.js'
import { type Dialect, TemplateTranslation } from '../conversion/template-translation.js'
import { unsupported } from '../conversion/unsupported.js'
import type { ImportOutput } from '../import-output.js'

export interface Bucket {
  id: string
  name: string
  /** Its dotted path. */
  fixture: string
  value: Value
  /** Whether a CRUD route serves it. */
  isMounted: boolean
}

/** An environment's data buckets, as data files. */
export class DataBuckets {
  readonly #buckets: Bucket[] = []
  readonly #fixtures: ValueMap = {}

  constructor(private readonly output: ImportOutput) {}

  add(section: Section, dialect: Dialect): void {
    section.ignore('uuid', 'documentation')
    const [id = '', name = '', written = ''] = ['id', 'name', 'value'].map((key) => section.text(key))
    const text = looksLikeTemplate(written) ? this.#generate(section, written, dialect) : written
    if (text === undefined) return
    const json = jsonIn(text)
    const value = json === undefined ? text : json
    const fixture = this.output.data(name.replaceAll('/', ' '), value)
    setKey(this.#fixtures, fixture, value)
    this.#buckets.push({ id, name, fixture, value, isMounted: false })
  }

  withId(id: string): Bucket {
    return this.#buckets.find((bucket) => bucket.id === id) ?? unsupported(`there is no data bucket "${id}"`)
  }

  /** As Mockoon's helpers find one: by id, or by any part of its name. */
  find(wanted: string): Bucket | undefined {
    return this.#buckets.find(({ id, name }) => id === wanted || name.toLowerCase().includes(wanted.toLowerCase()))
  }

  named(wanted: string): Bucket {
    return this.find(wanted) ?? this.withId(wanted)
  }

  /** As rules find one: by its id or its whole name. */
  exactly(wanted: string | undefined): Bucket | undefined {
    return this.#buckets.findLast(({ id, name }) => id === wanted || name === wanted)
  }

  /** Notes which buckets become resources, so that templates read those live. */
  findMounted(routes: Value[]): void {
    for (const route of routes.filter((one) => child(one, 'type') === 'crud')) {
      const responses = asList(child(route, 'responses'))
      const key = String(child(responses[0], 'crudKey') || 'id')
      const ids = responses
        .filter((one) => child(one, 'bodyType') === 'DATABUCKET')
        .map((one) => child(one, 'databucketID'))
      for (const bucket of this.#buckets)
        bucket.isMounted ||= ids.includes(bucket.id) && isCollection(bucket.value, key)
    }
  }

  /** Mockoon renders a bucket once, as it starts. */
  #generate(section: Section, written: string, dialect: Dialect): string | undefined {
    const source = new TemplateTranslation(written, dialect, 'json', { section, key: 'value' }).run()
    const needsRequest = (): never => unsupported('it reads the first request')
    const context = {
      get request() {
        return needsRequest()
      },
      get params() {
        return needsRequest()
      },
      fixtures: this.#fixtures,
      state: new Map(),
      random: Math.random,
      now: Date.now,
    }
    try {
      const text = new Template(source).renderer('json', {})(context as Partial<Context> as Context)
      section.omitRecurring('value', 'the template was rendered once, at import, and not at every start')
      return text
    } catch (error) {
      return section.omit('value', `the bucket is left out: ${messageOf(error)}`)
    }
  }
}
