import { Ajv2020, type ErrorObject, type SchemaObject, type ValidateFunction } from 'ajv/dist/2020.js'
import type { DataValidationCxt } from 'ajv/dist/types/index.js'
import formats from 'ajv-formats'
import type { Violation } from '../api/index.js'
import { AJV_OPTIONS, stepsOf } from '../value/json-schema.js'
import { keepingRecent } from '../value/recent.js'
import { child, type Value, valueAt, withPlainNumbers } from '../value/value.js'
import { type Alternative, boundedSchemaRegex, CHECK, type Check, JsonSchemaWriter } from './json-schema-writer.js'
import { PlainCheck } from './plain-check.js'
import { violationOf } from './schema-messages.js'
import type { SpecNode } from './spec-node.js'

export const MOST_VIOLATIONS = 20

/** Tells of an error that does not count, such as one in a value that a template fills in. */
export type Excuse = (value: Value | undefined, keyword: string) => boolean

/**
 * Checks values against a description's schemas.
 * Each schema is compiled when a value first reaches it, so that a huge or circular description costs only what is used.
 */
export class SchemaValidator {
  readonly #ajv = new Ajv2020({
    ...AJV_OPTIONS,
    allErrors: true,
    meta: false,
    code: {
      optimize: false,
      regExp: Object.assign((pattern: string) => boundedSchemaRegex(pattern), { code: 'schemaRegex' }),
    },
  })
  readonly #writer: JsonSchemaWriter
  readonly #plain = new PlainCheck(
    (format, value) => this.#formatCheck(format)(withPlainNumbers(value), undefined).length === 0,
  )
  readonly #formatCheck = keepingRecent(1000, (format) => this.#compiledLater(() => ({ format })))
  readonly #checks = new Map<Value | undefined, Check>()
  #isExcused = (_error: ErrorObject): boolean => false
  /** The errors of deferred checks within the schema that is running. */
  #found = 0

  constructor(direction: 'request' | 'response') {
    formats.default(this.#ajv, { keywords: false })
    const validate = Object.assign(
      (check: Check, data: unknown, _parent: unknown, context?: DataValidationCxt): boolean => {
        // Ajv copies its list of errors for each one added, which would take minutes over a long list of bad items.
        validate.errors = this.#found > MOST_VIOLATIONS ? [] : check(data, context)
        this.#found += validate.errors.length
        return validate.errors.length === 0
      },
      { errors: [] as ErrorObject[] },
    )
    this.#ajv.addKeyword({ keyword: CHECK, validate, errors: true })
    this.#writer = new JsonSchemaWriter(direction === 'request' ? 'readOnly' : 'writeOnly', {
      deferred: (schema) => this.#checkOf(schema),
      choice: (alternatives, exclusive, discriminator) => this.#choice(alternatives, exclusive, discriminator),
    })
  }

  /** `field` names the value as a whole. */
  violations(schema: SpecNode, value: Value, field: string, excuse?: Excuse): Violation[] {
    this.#isExcused = () => false
    if (this.#plain.fits(schema, value)) return []
    this.#isExcused = (error) => excuse?.(valueAt(value, stepsOf(error.instancePath)), error.keyword) ?? false
    const errors = this.#checkOf(schema)(withPlainNumbers(value), undefined)
    const violations = errors.map((error) => violationOf(error, value, field))
    return [...new Map(violations.map((each) => [`${each.field} ${each.message}`, each])).values()]
  }

  accepts(schema: SpecNode, value: Value): boolean {
    return this.violations(schema, value, '').length === 0
  }

  #checkOf(written: SpecNode): Check {
    const schema = (written.isBareReference && written.target) || written
    const check = this.#checks.get(schema.value) ?? this.#compiledLater(() => this.#writer.write(schema))
    this.#checks.set(schema.value, check)
    return check
  }

  #compiledLater(schema: () => SchemaObject | boolean): Check {
    let validate: ValidateFunction | undefined
    return (data, context) => {
      validate ??= this.#ajv.compile(schema())
      const outer = this.#found
      this.#found = 0
      const errors = validate(data, context) ? [] : (validate.errors ?? [])
      this.#found = outer
      return errors.filter((error) => error.keyword !== 'if' && !this.#isExcused(error)).slice(0, MOST_VIOLATIONS)
    }
  }

  /** Where no alternative fits, only the nearest one's errors are given: those of all would bury the cause. */
  #choice(alternatives: Alternative[], exclusive: boolean, discriminator: string | undefined): Check {
    const checks = alternatives.map(({ schema, names }) => ({ names, check: this.#compiledLater(schema) }))
    return (data, context) => {
      const name = discriminator === undefined ? undefined : child(data, discriminator)
      const instancePath = context?.instancePath ?? ''
      // Several alternatives may share a name.
      const named = checks.filter(({ names }) => names.includes(String(name))).map(({ check }) => check(data, context))
      if (named.length > 0) return nearestOf(named, instancePath)
      const results = checks.map(({ check }) => check(data, context))
      const fitting = alternatives.filter((_, index) => results[index]?.length === 0)
      const allowed = alternatives.flatMap(({ names }) => names)
      // Where the names are only those of the schemas, an API may well use others.
      const isUnknown = fitting.length === 0 || alternatives.every(({ isMapped }) => isMapped)
      if (discriminator !== undefined && name !== undefined && allowed.length > 0 && isUnknown) {
        const path = `${instancePath}/${discriminator.replaceAll('~', '~0').replaceAll('/', '~1')}`
        return [{ keyword: 'discriminator', instancePath: path, schemaPath: '', params: { allowed } }]
      }
      if (fitting.length === 0) return nearestOf(results, instancePath)
      // Many a published oneOf has alternatives that no value can tell apart. Required fields show that it is meant.
      const demands = new Set(fitting.map(({ requires }) => requires).filter(Boolean))
      if (demands.size <= 1 || !exclusive) return []
      return [{ keyword: 'oneOf', instancePath, schemaPath: '', params: { passingSchemas: [] } }]
    }
  }
}

function nearestOf(results: ErrorObject[][], instancePath: string): ErrorObject[] {
  const isWrongType = (error: ErrorObject): boolean => error.keyword === 'type' && error.instancePath === instancePath
  const ofRightType = results.filter((errors) => !errors.some(isWrongType))
  // A wrong constant is most often the tag of another alternative.
  const cost = (errors: ErrorObject[]): number =>
    errors.reduce((sum, { keyword }) => sum + (keyword === 'const' || keyword === 'enum' ? 3 : 1), 0)
  const [nearest] = ofRightType.sort((a, b) => cost(a) - cost(b))
  if (nearest) return nearest
  const wrongTypes = results.flat().filter(isWrongType)
  return [{ ...(wrongTypes[0] as ErrorObject), params: { type: wrongTypes.flatMap(({ params }) => params.type) } }]
}
